from tests.device.soak import soak


def test_ten_thousand_cards(wire, pins):
    early, late = soak(10_000, wire, pins)
    print(f"resident: {early:.1f} MiB after 2,000 cards, {late:.1f} MiB after 10,000")
