using MarNode.Correction.Measured;
using MarNode.Simulation.Materials;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;
using MarNode.Tomography;
using static MarNode.Correction.Tests.Measured.TestScans;

namespace MarNode.Correction.Tests.Measured;

public class DenseMetalTests
{
    private const float MetalHu = 5000;

    [Fact]
    public void Auto_leaves_no_darker_lobe_beside_a_pacemaker_than_nmar_and_the_sternal_wire_stays_whole()
    {
        var scanner = new Scanner(Phantom.Chest);
        var protocol = new ScanProtocol(scanner.Projector.Geometry, scanner.Projector.Grid, Spectrum.WaterPerMm) { Kernel = ReconstructionKernel.Soft };
        var (scan, truth) = (Scan(protocol, scanner.Measure()), scanner.Truth());
        var implants = truth.Where(hu => hu >= Scanner.ImplantHu);
        var beside = implants.Dilate(14).Except(implants.Dilate(3)).And(truth.Where(hu => Math.Abs(hu) < 160).Erode(1));

        var (auto, nmar) = (scan.Hu("auto", ("Network", "off")), scan.Hu("nmar"));

        Assert.InRange(Darkest(nmar), -300, -100);
        Assert.InRange(Darkest(auto), Darkest(nmar), -100);
        Assert.InRange((double)MetalPixels(nmar) / MetalPixels(scan.Hu()), 0.99, 1);

        int MetalPixels(Image hu) => hu.Where(value => value > MetalHu).And(implants).Count;

        float Darkest(Image hu) => hu.Pixels.Where((_, i) => beside[i]).Min();
    }
}
