import pytest

from recognizer import DictionaryError, Reader
from recognizer.modes.postal.ken_all import read_addresses
from tests.sheets import saved
from tests.support import mail


def entries(folder, text, form="utf-8"):
    return [(entry.code, "".join(entry[:3]), entry.detail) for entry in read_addresses(saved(folder, text, form))]


@pytest.mark.parametrize("form", ["cp932", "xlsx"])
@pytest.mark.parametrize(
    "text",
    [
        "1920082,東京都八王子市東町",
        "1920082,東京都,八王子市,東町",
        "郵便番号,氏名,住所\n1920082,山田太郎,東京都八王子市東町",
        "1920082,中村太郎,東京都八王子市東町",
        "山田太郎,192-0082,東京都八王子市東町,042-000-0000",
        "1920082,東京都八王子市東町,山田太郎",
        "1920082,八王子市役所,東京都八王子市東町1-2",
        "10001,東京都八王子市東町９－８　東ビル3F,〒192-0082",
        "顧客名簿\n\n顧客番号,お名前,ご住所,〒,備考\n1000001,山田,東京都八王子市東町一丁目2番3号,1920082,東京都から転居",
        "〒,都道府県,市区町村,町名,番地,建物名\n1920082,東京,八王子市,東町,1-2-3,東ビル",
        "zip,住所1,住所2,宛名\n1920082,東京都八王子市,東町12番地,山田",
        "郵便番号,住所,都道府県\n1920082,東京都八王子市東町,東京都",
        "郵便番号,市区町村,住所,都道府県\n1920082,八王子市,八王子市東町,東京都",
        "郵便番号,都道府県,市区町村,地区,お客様\n1920082,東京都,八王子市,東町,山田",
        "郵便番号,住所,住所カナ\n1920082,東京都八王子市東町,トウキョウト\n,,\n合計,1件",
        "氏名,住所\n山田,〒192-0082 東京都八王子市東町1-2",
        "郵便番号,住所,住所2\n192 0082,東京都八王子市東町,東ビル",
        "郵便番号,住所\n1920082,東京都 八王子市 東町 山田太郎",
        "192-0082　東京都八王子市東町",
        "1920082,東京都,八王子市,東町,TOKYO TO,HACHIOJI SHI,AZUMACHO",
    ],
)
def test_the_code_and_the_address_are_found(tmp_path, text, form):
    assert entries(tmp_path, text, form) == [("1920082", "東京都八王子市東町", "")]


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        ("札幌市中央区北1条西2丁目3", "札幌市中央区北1条西"),
        ("港区麻布十番一丁目2", "港区麻布十番"),
        ("千代田区一番町5", "千代田区一番町"),
        ("千代田区永田町1丁目", "千代田区永田町1丁目"),
        ("富山市稲荷町三丁目北", "富山市稲荷町三丁目北"),
        ("樺戸郡浦臼町浦臼第1", "樺戸郡浦臼町浦臼第1"),
        ("四日市市,諏訪町,山田", "四日市市諏訪町"),
        ("東京都八王子市,山田太郎", "東京都八王子市"),
    ],
)
def test_a_number_that_is_part_of_the_town_stays(tmp_path, typed, kept):
    code = "5100085" if "四日市" in typed else "1920082"
    assert entries(tmp_path, f"{code},{typed}") == [(code, kept, "")]


def test_blocks_are_kept_where_they_settle_the_code(tmp_path):
    found = entries(tmp_path, "600042,札幌市中央区大通西十九丁目1\n640820,札幌市中央区大通西20-1")
    assert [(code, block) for code, _, block in found] == [("0600042", "19丁目"), ("0640820", "20丁目")]


def test_the_street_number_is_read_from_the_mail(tmp_path, caplog):
    path = saved(tmp_path, "氏名,郵便番号,住所\n山田太郎,1920082,東京都八王子市東町1-2\n鈴木,,東京都港区", "xlsx")
    reading = Reader(mode="postal", addresses=path).read(mail("1920082", "東京都八王子市東町3-5", vertical=False))
    assert (reading.status, reading.address) == ("ok", "東京都八王子市東町3-5")
    assert "not used: column A (氏名)" in caplog.text
    assert "row 3 is left out" in caplog.text


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("1920082,1000014,東京都八王子市東町", "both column A and column B may be the postal code"),
        ("郵便番号,自宅住所,会社住所\n1920082,東京都八王子市東町,東京都港区芝", "whole addresses"),
        ("1920082,山田,太郎", "may be the address"),
        ("郵便番号,氏名\n1920082,山田", "住所"),
        ("1920082,八王子市東町\n192-008,八王子市旭町", "row 2: expected a postal code"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, named):
    with pytest.raises(DictionaryError, match=named):
        entries(tmp_path, text)
