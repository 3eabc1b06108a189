"""What people call their columns."""

import re

from recognizer.alphabet.typed import as_typed

_CODE = "(郵便番号|郵便no|郵便|〒番号|〒|郵番|zip|zipcodes?|postcodes?|postalcodes?|postal|codes?)"
_FROM = "(から|開始|始|始め|始まり|始点|自|下限|最小|先頭|from|start|first|min|begin)"
_TO = "(まで|迄|終了|終|終わり|終り|終点|至|上限|最大|最後|末尾|to|end|last|max|until|through)"
_WHOSE = "(お?届け?先|送付先|送り先|配送先|配達先|発送先|宛て?先|あて先|自宅|会社|勤務先|ご|現)?の?"
# The first that fits the whole header, so the order matters.
_MEANINGS = {
    "to": f"{_CODE}?(範囲)?の?{_TO}(番号|値)?|{_TO}の?{_CODE}|〜",
    "from": f"{_CODE}(範囲)?の?{_FROM}|{_FROM}の?{_CODE}|(?!先頭$)(範囲)?{_FROM}(番号|値)?",
    "code": f"{_WHOSE}{_CODE}の?(範囲|帯|range|(上|頭|先頭)?[1-7][桁け]た?)?|(上|頭|先頭)[1-7]桁",
    "prefecture": f"{_WHOSE}(都道府県|府県|都県|県|とどうふけん)名?|pref|prefectures?|state|province",
    "city": f"{_WHOSE}([市区町村郡]{{2,5}}|市|区|郡|都市|自治体)名?|city|cities|municipality|ward",
    "town": "(町域|町|町字|町丁|町丁目|大字|字|大字町丁目)名?|town",
    "street": "(丁目|番地|号|地番)+(等|など|以下|以降)?|street|streetnumber|block",
    "address": f"{_WHOSE}(住所|所在地|じゅうしょ)|町[名域]番地|address(es)?|addr|addressline|streetaddress",
    "bin": "(仕訳|仕分け?|しわけ|振り?分け?|ふりわけ|区分け?|分類|排出|投入)(先|さき|口|箱|棚)(名|番号)?|仕分け?|しわけ"
    "|振り?分け?|bins?|binname|binno|ビン名?",
    "place": "行き?先|区分け?|分類|[箱棚](名|番号)?|置き?場所?|かご|カゴ|シュート|レーン|トレ[イー]|ゲート|出口|方面"
    "|destination|dest|box|tray|chute|lane|gate|output|category",
    "prefix": "(先頭|頭)の?(文字列?|一致)?|前方一致|接頭[辞語]|書き出し|で始まる|prefix(es)?|startswith|beginswith",
    "word": "(登録|認識|対象|候補)?(単語|語句|語彙|用語|文字列|文言|語)(名|一覧|リスト|帳|集|表)?|文字|テキスト|言葉"
    "|(キー)?ワード|読み?取り?(文字|結果|内容)|(key)?words?(list)?|texts?|terms?|vocabulary",
    "name": "(商品|製品|部品|品|品物|項目|ラベル|会社|顧客|店|店舗)名|品目|商品|品番|型番|名称|お?名前|氏名|宛名|姓|名"
    "|(商品|製品|部品|品目)?コード|(商品|製品|部品)番号|地名|駅名|品種"
    "|ラベル|候補|項目|答え?|正解|漢字|表記|ことば|たんご|なまえ|もじ|names?|labels?|items?|products?|answers?|truth",
    "reading": "(読み|よみ|ヨミ)(方|かた|がな|仮名)?|ふりがな|フリガナ|ひらがな|カタカナ|かな|カナ|readings?|kana",
    "file": "(画像|写真)?ファイル名?|(画像|写真)名?|(image|picture|photo)?(file|filename|path)|image|picture|photo",
    "number": "no|#|№|n|id|番号|連番|通し?番号?|項番|行|順|順番|順位|優先(度|順位?)|number|num|index|row|priority",
    "note": "備考欄?|メモ|摘要|注|注記|注意|説明|コメント|意味|担当者?名?|.{0,3}数量?|かず|在庫|価格|単価|値段|金額"
    "|(更新|登録|作成)日時?|日付|電話(番号)?|敬称|建物名?|(ビル|マンション)名|部屋番号|メール(アドレス)?|旧.+|差出人.*"
    "|.+(カナ|かな|フリガナ|コード)|notes?|memo|comments?|remarks?|description|count|qty|quantity|price|date|tel"
    "|phone|fax|e?mail|building",
}
_PATTERNS = {meaning: re.compile(pattern) for meaning, pattern in _MEANINGS.items()}
_DECORATION = re.compile(r"[\s_\-.・/:*※()\[\]【】「」<>]")
_ASIDE = re.compile(r"[(\[【].*|※.+")
_LONGEST = 40


def meaning_of(header: str) -> str:
    """A key of `_MEANINGS`, or "". A number after it, as in 住所1, and a remark in brackets make no difference."""
    typed = as_typed(header).lower() if len(header) <= _LONGEST else ""
    for text in (typed, _ASIDE.sub("", typed)):
        bare = _DECORATION.sub("", text)
        for spelling in (bare, re.sub("(?<=[^0-9#n])[1-9①-⑨]$|(?<=[a-z]n)[1-9]$", "", bare)):
            if meaning := next((name for name, form in _PATTERNS.items() if form.fullmatch(spelling)), ""):
                return meaning
    return ""
