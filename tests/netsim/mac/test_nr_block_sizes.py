"""The figures are from Sionna 0.19.2: `calculate_tb_size` for 14 symbols with 24 pilots a block, at the rates that
`select_mcs` gives for table 1 of the PUSCH with transform precoding.
"""

import pytest

from netsim.config.radio import Radio
from netsim.mac.block_sizes import rates_of

BITS = rates_of(Radio(link="nr", resource_blocks=273)).block_bits


def test_every_mcs_on_three_blocks():
    assert BITS[3, :14].tolist() == [96, 128, 160, 208, 256, 320, 384, 456, 504, 576, 576, 640, 736, 848]
    assert BITS[3, 14:].tolist() == [928, 1032, 1128, 1192, 1320, 1480, 1608, 1736, 1864, 2024, 2088, 2216, 2280, 2408]


@pytest.mark.parametrize(
    ("blocks", "bits"),
    [
        (1, [32, 64, 80, 184, 184, 368, 408, 808]),
        (5, [168, 352, 432, 984, 984, 1864, 2024, 3968]),
        (24, [808, 1736, 2088, 4608, 4608, 8968, 9480, 18960]),
        (51, [1736, 3624, 4352, 9736, 9736, 18960, 19968, 40976]),
        (106, [3624, 7432, 9224, 19968, 20496, 38936, 42016, 83976]),
        (273, [9216, 19464, 23568, 52224, 52224, 100392, 106576, 217128]),
    ],
)
def test_sizes_from_one_block_to_the_widest_band(blocks, bits):
    assert BITS[blocks, [0, 3, 4, 9, 10, 16, 17, 27]].tolist() == bits


def test_rounded_size_decides_whether_a_block_is_split():
    """8,399 bits round to 8,448, and so take two code blocks: 16·⌈8,472 / 16⌉ − 24.

    That is the rule in srsRAN and OpenAirInterface. Sionna goes by the size before rounding, and gives 8,448.
    """
    assert BITS[27, 14] == 8456
