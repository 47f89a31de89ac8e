// A saturated LTE uplink in free space. Arguments: warm-up and duration in seconds, and the UEs' power in dBm.
// Input: lines of "cell x y height azimuth", then of "ue x y height cell". Output: CSV, with a row for each cell.
#include <ns3/core-module.h>
#include <ns3/lte-module.h>
#include <ns3/mobility-module.h>

#include <ctime>
#include <deque>
#include <iostream>

using namespace ns3;

constexpr int BLOCKS = 50;

struct Meter {
    double bits = 0, blocks = 0, errors = 0, interference_mw = 0, ttis = 0, sinr = 0, held = 0;

    void Block(PhyReceptionStatParameters block) {
        blocks += 1;
        (block.m_correctness ? bits : errors) += block.m_correctness ? 8 * block.m_size : 1;
    }

    void Interference(uint16_t, Ptr<SpectrumValue> w_per_hz) {
        interference_mw += 1e3 * Integral(*w_per_hz);
        ttis += 1;
    }

    void Sinr(const SpectrumValue& by_block) {
        for (int block = 0; block < BLOCKS; ++block) {
            sinr += by_block[block];
            held += by_block[block] > 0;
        }
    }
};

void Listen(Ptr<LteEnbPhy> phy, Meter* meter) {
    auto sinr = Create<LteChunkProcessor>();
    sinr->AddCallback(MakeCallback(&Meter::Sinr, meter));
    phy->GetUplinkSpectrumPhy()->AddDataSinrChunkProcessor(sinr);
    phy->GetUplinkSpectrumPhy()->TraceConnectWithoutContext("UlPhyReception", MakeCallback(&Meter::Block, meter));
    phy->TraceConnectWithoutContext("ReportInterference", MakeCallback(&Meter::Interference, meter));
}

Ptr<LteHelper> Configure(double power_dbm) {
    Config::SetDefault("ns3::LteUePhy::TxPower", DoubleValue(power_dbm));
    // Nothing in the downlink may interrupt the uplink, and it is as narrow as LTE allows, to cost ns-3 little.
    for (auto off : {"LteUePhy::EnableUplinkPowerControl", "LteUePhy::EnableRlfDetection",
                     "LteSpectrumPhy::CtrlErrorModelEnabled"})
        Config::SetDefault(std::string("ns3::") + off, BooleanValue(false));
    Config::SetDefault("ns3::LteEnbNetDevice::DlBandwidth", UintegerValue(6));
    Config::SetDefault("ns3::LteEnbNetDevice::UlBandwidth", UintegerValue(BLOCKS));
    Config::SetDefault("ns3::FfMacScheduler::UlCqiFilter", StringValue("PUSCH_UL_CQI"));
    Config::SetDefault("ns3::ParabolicAntennaModel::Beamwidth", DoubleValue(70));
    auto helper = CreateObject<LteHelper>();
    helper->SetSchedulerType("ns3::RrFfMacScheduler");
    helper->SetEnbAntennaModelType("ns3::ParabolicAntennaModel");
    return helper;
}

double CpuSecondsOf(double span_s) {
    auto began = std::clock();
    Simulator::Stop(Seconds(span_s));
    Simulator::Run();
    return double(std::clock() - began) / CLOCKS_PER_SEC;
}

int main(int, char** arguments) {
    double warmup_s = std::stod(arguments[1]), span_s = std::stod(arguments[2]) - warmup_s;
    auto helper = Configure(std::stod(arguments[3]));
    NetDeviceContainer cells;
    std::deque<Meter> meters;
    std::string kind;
    Vector place;
    double last;
    while (std::cin >> kind >> place.x >> place.y >> place.z >> last) {
        NodeContainer node(1);
        node.Get(0)->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
        node.Get(0)->GetObject<MobilityModel>()->SetPosition(place);
        if (kind == "cell") {
            helper->SetEnbAntennaModelAttribute("Orientation", DoubleValue(90 - last));  // anticlockwise from east
            auto cell = helper->InstallEnbDevice(node).Get(0);
            Listen(cell->GetObject<LteEnbNetDevice>()->GetPhy(), &meters.emplace_back());
            cells.Add(cell);
        } else {
            auto ue = helper->InstallUeDevice(node);
            helper->Attach(ue, cells.Get(last));
            helper->ActivateDataRadioBearer(ue, EpsBearer());  // always full, as there is no core network
        }
    }
    CpuSecondsOf(warmup_s);
    std::fill(meters.begin(), meters.end(), Meter());
    double cpu_s = CpuSecondsOf(span_s), ttis = 1e3 * span_s;
    std::cout << "throughput_mbps,block_error_share,interference_dbm,sinr_db,resource_use,tti_s\n";
    for (auto& m : meters)
        std::cout << m.bits / span_s / 1e6 << ',' << m.errors / m.blocks << ','
                  << 10 * std::log10(m.interference_mw / m.ttis) << ',' << 10 * std::log10(m.sinr / m.held) << ','
                  << m.held / BLOCKS / ttis << ',' << cpu_s / ttis << '\n';
}
