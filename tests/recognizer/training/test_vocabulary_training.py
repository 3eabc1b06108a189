from recognizer.decode.vocabulary import Vocabulary
from recognizer.training.fit_vocabulary import vocabulary_payload


def test_words_are_kept_by_their_readings_in_both_scripts():
    vocabulary = Vocabulary(vocabulary_payload({"写真": 0.5, "ヘルメット": 0.4, "16.5": 0.1}))
    assert (vocabulary.odds(["しゃしん", "シャシン", "しやしん"]) > 1).tolist() == [True, True, False]
    assert (vocabulary.odds(["ヘルメット", "へルメット", "へるめっと"]) > 1).all()
