"""Rules as owners write them."""

import re

import pytest

from device.config.schema import BinConfig, Config, ReaderConfig, RuleConfig, SortingConfig
from device.errors import ConfigError
from device.sorting.rules import Rules
from device.sorting.table_preview import preview_table
from recognizer import Reading
from tests.sheets import saved

BINS = tuple(map(BinConfig, "北東西"))
MAIL = {
    "1500041": "東京都渋谷区神南1-2",
    "1920082": "東京都八王子市東町",
    "2310023": "神奈川県横浜市中区山下町",
    "0600042": "北海道札幌市中央区大通西",
}


def config_for(path, mode="postal", **reader):
    return Config(ReaderConfig(mode, **reader), sorting=SortingConfig(str(path), reject="-"), bins=BINS)


def sorted_by(config, mail=MAIL):
    rules = Rules(config)
    letters = (Reading(status="ok", text=f"{c}\n{a}", postal_code=c, address=a) for c, a in mail.items())
    return "".join(map(rules.bin_for, letters))


@pytest.mark.parametrize(
    ("text", "bins"),
    [
        ("都道府県,市区町村,仕分け先\n東京都,渋谷区,北\n東京都,八王子市,東", "北東--"),
        ("仕分先,市町村名,県名\n北,渋谷,東京\n東,八王子,\n西,中区,神奈川", "北東西-"),
        ("都道府県,エリア,仕分け先\n東京都,渋谷区,北\n東京都,八王子市,東", "北東--"),
        ("都道府県,市区町村,仕分け先\n東京都,23区,北\n〃,その他,東\nその他,,西", "北東西西"),
        ("市区町村,町名,行き先\n八王子市,旭町,北\n八王子市,東町,東\n横浜市 中区,,西", "-東西-"),
        ("市,区,仕分け先\n横浜市,西区、南区,東\n横浜市,中区,西\n※4月から", "--西-"),
        ("住所,仕分け先\n東京都八王子市東町,東\n東京都,北\n横浜市,西", "北東西-"),
        ("地域,棚\n東京都八王子市,東\n東京都,北\n060-,西", "北東-西"),
        ("郵便番号,まで,仕分け先\n1000000,2089999,東\n600042,,北", "東東-北"),
        ("郵便番号（から）,郵便番号（まで）,振り分け先\n100,159,北\n160,208,東", "北東--"),
        ("終了,開始,仕分け先\n208-9999,100-0000,東", "東東--"),
        ("郵便番号,,,仕分け先\n100-0000,〜,208-9999,東", "東東--"),
        ("郵便番号,郵便番号,仕分け先\n1000000,2089999,東", "東東--"),
        ("Zip From,Zip To,Bin\n10000,999999,北", "---北"),
        ("郵便番号,仕分先\n192,東\n150・231,西\n06*,北", "西東西北"),
        ("郵便番号,仕分先\n100-199,東\n〒２３１－００,西", "東東西-"),
        ('郵便番号,仕分先\n"1,920,082",東\n231-XXXX,西\n150-0041 060-0042,北', "北東西北"),
        ("郵便番号上3桁,仕分先\n60,北\n192,東", "-東-北"),
        ("都道府県,仕分け先\n東京都,東\n神奈川県,〃\n北海道,北", "東東東北"),
        ("都道府県,仕分け先\n東京都、神奈川県,東", "東東東-"),
        ('都道府県,仕分け先\n"東京,神奈川",東\n青森・北海道,北', "東東東北"),
        ("仕分け先,都道府県1,都道府県2\n東,東京都,神奈川県", "東東東-"),
        ("東京都,東\n北海道,北", "東東-北"),
        ("仕分け表,4月\n\nNo,配達地,便\n1,東京都,東\n2,北海道,北", "東東-北"),
        # These have always meant this.
        ("郵便番号,市区町村,仕分け先\n1000000..1999999,千代田区など,東", "東東--"),
        ("郵便番号,住所,仕分け先\n1920082,八王子市東町9-8 山田様,東", "-東--"),
        ("都道府県,県庁所在地,仕分け先\n東京都,新宿区,東\n神奈川県,横浜市,西", "東東西-"),
        ("郵便番号,地域,件数,仕分け先\n1000000..2999999,東京,3000000,東", "東東東-"),
        ("都道府県,仕分け先,住所\n東京都,東,東京都江東区新砂2-4", "東東--"),
        ("codes,to,bin\n1920082,Hachioji,東", "-東--"),
    ],
)
@pytest.mark.parametrize("form", ["cp932", "xlsx"])
def test_mail_goes_where_the_table_says(tmp_path, text, bins, form):
    assert sorted_by(config_for(saved(tmp_path, text, form))) == bins


def test_a_merged_prefecture_tells_cities_of_one_name_apart(tmp_path):
    mail = {"1830055": "東京都府中市府中町", "7260005": "広島県府中市府中町"}
    path = saved(tmp_path, "都道府県,市区町村,仕分け先\n東京都,渋谷区,北\n,府中市,東")
    assert sorted_by(config_for(path), mail) == "東-"


def test_the_configs_rules_take_cities_and_lists():
    rules = (RuleConfig("東", city="八王子市、横浜市"), RuleConfig("北", codes="060"))
    assert (
        sorted_by(Config(ReaderConfig("postal"), sorting=SortingConfig(reject="-"), bins=BINS, rules=rules))
        == "-東東北"
    )


@pytest.mark.parametrize(
    ("mode", "text", "bins"),
    [
        ("kana", "単語,箱\nさくら、うめ,東\nもも,西", "東東西"),
        ("kana", "品名,仕分け先\nさくら,東\nうめ,\nもも,西", "東東西"),
        ("kana", "さくら,東\nもも,西", "東-西"),
        ("kana", "先頭,品名,仕分け先\nさ,桜,東", "東--"),
        ("text", "文字,産地,箱,仕分け先\nさくら,青森県,大,東", "東--"),
        ("text", "文字,仕分け先\nさくら、うめ,東", "---"),
    ],
)
def test_cards_go_where_the_table_says(tmp_path, mode, text, bins):
    rules = Rules(config_for(saved(tmp_path, text), mode))
    assert "".join(rules.bin_for(Reading(status="ok", text=word)) for word in ("さくら", "うめ", "もも")) == bins


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("都道府県,サイズ,仕分け先\n東京都,大,北\n東京都,小,東", r"rows 2 and 3 .* column B \(サイズ\)"),
        ("都道府県,仕分け先\n東京都,", "row 2: expected a bin"),
        ("都道府県,仕分け先\n東京都,東\n\n北海道,", "row 4: expected a bin"),
        ("都道府県,仕分け先\n東京都、横浜,東", "not a prefecture"),
        ("郵便番号,まで,仕分け先\n2089999,1000000,東", "rising range"),
        ("郵便番号,まで,仕分け先\n,1000000,東", "no start"),
        ("郵便番号,仕分け先\n1.92E+06,東", "row 2: codes"),
        ("都道府県,午前,午後\n東京都,東,西", "may be the bin"),
        ("都道府県,仕分け先,仕分け先\n東京都,東,西", "two columns give the bin"),
        ("東京都,南\n北海道,北", "no bin is named '南'"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, named):
    with pytest.raises(ConfigError, match=named):
        Rules(config_for(saved(tmp_path, text)))


@pytest.mark.parametrize(
    ("mode", "text", "warning"),
    [
        ("postal", "都道府県,仕分け先", "no rules, so every card is rejected"),
        ("postal", "都道府県,市区町村,仕分け先\n東京都,,北\n,八王子市,東", "row 3: .* rules before it"),
        ("postal", "郵便番号,仕分け先\n100..150,北\n151..199,西\n140..160,東", "row 4: .* rules before it"),
        ("postal", "都道府県,郵便番号,仕分け先\n大阪府,192,北", "no address meets all"),
        ("postal", "市区町村,仕分け先\n八王寺市,北", "no city is named 八王寺市"),
        ("postal", "市区町村,仕分け先\n八王子市東町,東\n渋谷区以外,北", "row 3: .*no city is named 渋谷区以外"),
        ("postal", "郵便番号,仕分け先\n19200,北", "no such postal code"),
        ("postal", "先頭,仕分け先\n八王子,北", "starts with its prefecture"),
        ("kana", "都道府県,仕分け先\n東京都,北", "kana mode reads no codes"),
        ("kana", "文字,仕分け先\n桜,北", "cannot read '桜'"),
        ("kana", "文字,先頭,仕分け先\n,さ,北\nさくら,,東", "row 3: .* rules before it"),
        ("text", "文字,仕分け先\n*,北\n桜,東", "row 3: .* rules before it"),
    ],
)
def test_a_rule_that_cannot_match_is_warned_of(tmp_path, caplog, mode, text, warning):
    config = config_for(path := saved(tmp_path, text), mode)
    Rules(config)
    (shown,) = preview_table(path, "rules", config).warnings
    assert re.search(warning, shown)
    assert shown in caplog.text


def test_a_text_that_the_word_list_lacks_is_warned_of(tmp_path, caplog):
    (tmp_path / "words").write_text("さくら\n", "utf-8")
    Rules(config_for(saved(tmp_path, "文字,bin\nさくら,北\nうめ,東"), "kana", words=str(tmp_path / "words")))
    assert [record.getMessage().rpartition(": ")[2] for record in caplog.records] == ["うめ is not in the word list"]


def test_how_a_table_is_read_is_shown_before_its_bins_exist(tmp_path):
    found = preview_table(saved(tmp_path, "郵便番号,まで,担当,仕分先\n100,199,山田,南", "xlsx"), "rules").to_dict()
    assert [column["role"] for column in found["columns"]] == ["codes", "to", "bin"]
    assert found["unused"] == [{"letter": "C", "header": "担当", "role": ""}]
    assert (found["rows"], found["bins"], found["warnings"]) == ([{"bin": "南", "codes": "100..199"}], ["南"], [])


FORGOTTEN = "都道府県,仕分け先\n東京都,東\n神奈川県,\n北海道,北"


def test_an_empty_bin_is_refused_in_a_workbook_unless_merged_and_is_shown_for_csv(tmp_path):
    with pytest.raises(ConfigError, match=r"row 3: expected a bin; .*merge"):
        Rules(config_for(saved(tmp_path, FORGOTTEN, "xlsx")))
    assert sorted_by(config_for(saved(tmp_path, FORGOTTEN, "xlsx", merged=["B2:B3"]))) == "東東東北"
    found = preview_table(saved(tmp_path, FORGOTTEN), "rules")
    assert found.inherited == ({"row": 3, "prefecture": "神奈川県", "bin": "東"},)


def test_a_hidden_or_struck_rule_sends_nothing_and_shadows_nothing(tmp_path):
    text = "都道府県,仕分け先\n東京都,旧\n北海道,東\n東京都,北\nその他,西"
    config = config_for(path := saved(tmp_path, text, "xlsx", hidden=[2], struck=["A3", "B3"]))
    assert sorted_by(config) == "北北西西"
    assert [each.code for each in preview_table(path, "rules", config).warnings] == ["row_hidden", "struck_through"]


def test_a_ditto_under_a_row_that_is_left_out_is_refused(tmp_path):
    path = saved(tmp_path, "都道府県,仕分け先\n東京都,東\n北海道,北\n青森県,〃", "xlsx", struck=["A3"])
    with pytest.raises(ConfigError, match="row 4: it cannot repeat the row above"):
        Rules(config_for(path))


def test_each_new_bin_is_given_with_its_row(tmp_path):
    path = saved(tmp_path, '文字,仕分け先,備考\nさくら,東,"春\nの花"\nうめ,束,\nもも,束,')
    assert preview_table(path, "rules", config_for(path, "kana")).new_bins == ({"name": "束", "row": 3},)


@pytest.mark.parametrize("condition", ["text", "prefix", "city"])
def test_a_condition_of_one_space_is_refused(condition):
    with pytest.raises(ConfigError, match=f"rules, number 1: its {condition} is only a space"):
        Rules(Config(bins=BINS, rules=(RuleConfig("東", **{condition: " "}),)))
