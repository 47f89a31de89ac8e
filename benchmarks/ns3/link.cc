// ns-3's LTE link tables, as CSV. For each CQI: its MCS, the uplink block on 50 resource blocks, and the SINR at which
// the error model loses 10% of blocks of the size given as an argument for that CQI.
#include <ns3/lte-amc.h>
#include <ns3/lte-mi-error-model.h>
#include <ns3/lte-spectrum-value-helper.h>

#include <cmath>
#include <iostream>
#include <numeric>

using namespace ns3;

constexpr int BLOCKS = 50;

double NeededSinrDb(int mcs, int bits) {
    SpectrumValue sinr(LteSpectrumValueHelper::GetSpectrumModel(18100, BLOCKS));
    std::vector<int> held(BLOCKS);
    std::iota(held.begin(), held.end(), 0);
    double low = -15, high = 35;
    while (high - low > 1e-3) {
        double middle = (low + high) / 2;
        sinr = std::pow(10, middle / 10);
        (LteMiErrorModel::GetTbDecodificationStats(sinr, held, bits / 8, mcs, {}).tbler > 0.1 ? low : high) = middle;
    }
    return high;
}

int main(int count, char** bits) {
    auto amc = CreateObject<LteAmc>();
    std::cout << "cqi,efficiency,mcs,block_bits,needed_db\n";
    for (int cqi = 1; cqi < count; ++cqi) {
        int mcs = amc->GetMcsFromCqi(cqi);
        std::cout << cqi << ',' << amc->GetSpectralEfficiencyFromCqi(cqi) << ',' << mcs << ','
                  << amc->GetUlTbSizeFromMcs(mcs, BLOCKS) << ',' << NeededSinrDb(mcs, std::stoi(bits[cqi])) << '\n';
    }
}
