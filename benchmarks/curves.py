"""The SINR for 10% block errors in white noise, read from Sionna's simulations of NR's LDPC code."""

# Sionna 2.2.0, sys/bler_tables/PUSCH_table1.json, code blocks of 2,000 bits. Each is where a straight line between the
# two points around 10% crosses it. The points lie 1.8 dB apart, and the curves fall faster, so the figures are coarse.
SIONNA_MCS = range(3, 28)
SIONNA_NEEDED_DB = (
    *(-1.6, -1.6, 0.2, 1.3, 2.0, 3.5, 3.8),  # QPSK
    *(3.8, 5.3, 5.5, 7.2, 7.3, 9.1, 9.1),  # 16-QAM
    *(10.8, 10.9, 12.7, 12.7, 14.5, 14.6, 16.2, 17.0, 18.0, 19.3, 19.8),  # 64-QAM
)
