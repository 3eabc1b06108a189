"""A page and a postcard, without and with the other cores: python -m tests.benchmarks.spare_cores.

A desktop's network is too quick to share. With NUMBA_CPU_NAME=generic it takes most of the time, as it should on a Pi.
"""

import timeit

import cv2
import numpy as np

from recognizer import Reader
from recognizer.toolkit.stages import lend_cores, usable_cores
from tests.benchmarks import pictures

ROUNDS = 7
TEXT = "部品検査明日予定東京大阪倉庫出荷確認済在庫不足注文番号担当者連絡先住所氏名電話受付完了返品交換修理"


def main():
    cv2.setNumThreads(1)
    page = np.vstack([pictures.page(TEXT[start : start + 12], 1) for start in range(0, 48, 12)])
    for mode, picture in (("text", page), ("postal", pictures.postcards()[0])):
        reader, times = Reader(mode=mode), {0: [], usable_cores() - 1: []}
        for spare in [*times] * ROUNDS:
            lend_cores(spare)
            times[spare].append(timeit.timeit(lambda: reader.read(picture), number=1))  # noqa: B023
        print(mode, "; ".join(f"{spare} spare: {1000 * min(each):.0f} ms" for spare, each in times.items()))


if __name__ == "__main__":
    main()
