"""The rates that LTE and NR offer: the SINR that each needs, and the bits of its transport block."""

import math
from typing import NamedTuple

import numpy as np

from netsim.config.radio import Radio
from netsim.numerics.arrays import Floats, Ints

_DATA_ELEMENTS = 144  # in a resource block: 12 of 14 symbols

# TS 36.213, Table 7.2.3-1.
_CQI_BITS_AN_ELEMENT = np.repeat([2, 4, 6], [6, 3, 6]) * (
    np.array([78, 120, 193, 308, 449, 602, 378, 490, 616, 466, 567, 666, 772, 873, 948]) / 1024
)
# For 10% block errors in white noise: ns-3's link-level curves, for blocks of middling size (10 resource blocks).
_CQI_SINR_DB = np.array([-6.3, -5.1, -3.0, -1.1, 0.9, 3.6, 4.8, 6.5, 8.4, 10.3, 12.1, 14.1, 16.1, 18.0, 19.9])
# The uplink's largest transport block, by resource blocks (Table 7.1.7.2.1-1, index 26). Wider bands scale the last.
_LARGEST_LTE_BITS = {0: 0, 25: 18_336, 50: 36_696, 75: 55_056, 100: 75_376, 2500: 25 * 75_376}

# TS 38.214, Table 6.1.4.1-1, without π/2-BPSK: code rates in 1,024ths, by bits a symbol.
_NR_RATES = {
    2: (120, 157, 193, 251, 308, 379, 449, 526, 602, 679),
    4: (340, 378, 434, 490, 553, 616, 658),
    6: (466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948),
}
# Table 5.1.3.2-1.
_SMALL_NR_BITS = (
    *range(24, 193, 8),
    *range(208, 385, 16),
    *range(408, 577, 24),
    *(608, 640, 672, 704, 736, 768, 808, 848, 888, 928, 984, 1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320),
    *(1352, 1416, 1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536),
    *(2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824),
)


class Rates(NamedTuple):
    needed_sinr: Floats  # in rising order
    block_bits: Ints  # [resource blocks, rate]


def rates_of(radio: Radio) -> Rates:
    blocks = np.arange(radio.resource_blocks + 1)
    if radio.link == "nr":
        schemes = [(order, rate / 1024) for order, rates in _NR_RATES.items() for rate in rates]
        needed_db = np.interp([order * rate for order, rate in schemes], _CQI_BITS_AN_ELEMENT, _CQI_SINR_DB)
        bits = np.array([[nr_block_bits(count, *scheme) for scheme in schemes] for count in blocks.tolist()])
        return Rates(10 ** (needed_db / 10), bits)
    largest_bits = np.interp(blocks, list(_LARGEST_LTE_BITS), list(_LARGEST_LTE_BITS.values())) * radio.tti_ms
    bits = np.minimum(np.outer(_DATA_ELEMENTS * blocks * radio.tti_ms, _CQI_BITS_AN_ELEMENT), largest_bits[:, None])
    return Rates(10 ** (_CQI_SINR_DB / 10), np.maximum(bits, 1).astype(np.int64))


def nr_block_bits(blocks: int, bits_a_symbol: int, code_rate: float) -> int:
    """TS 38.214, 5.1.3.2 and 6.1.4.2, for one layer."""
    info_bits = max(_DATA_ELEMENTS * blocks * bits_a_symbol * code_rate, 1)
    if info_bits <= _SMALL_NR_BITS[-1]:
        step = 1 << max(3, math.floor(math.log2(info_bits)) - 6)
        return next(bits for bits in _SMALL_NR_BITS if bits >= info_bits // step * step)
    step = 1 << (math.floor(math.log2(info_bits - 24)) - 5)
    with_crc = max(3840, step * math.floor((info_bits - 24) / step + 0.5)) + 24
    segments = math.ceil(with_crc / 3816) if code_rate <= 0.25 else math.ceil(with_crc / 8424) if with_crc > 8448 else 1
    return 8 * segments * math.ceil(with_crc / (8 * segments)) - 24
