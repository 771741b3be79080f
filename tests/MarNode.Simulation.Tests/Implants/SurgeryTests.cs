using MarNode.Simulation.Implants;
using MarNode.Simulation.Patients;
using MarNode.Simulation.Phantoms;
using MarNode.Simulation.Scanning;

namespace MarNode.Simulation.Tests.Implants;

public sealed class SurgeryTests
{
    [Theory]
    [InlineData("JointReplacement", "markers", 60, 130)]
    [InlineData("SpinalFusion", "clips", 0, 30)]
    [InlineData("Dental", "jaw", 0, 40)]
    [InlineData("Osteosynthesis", "markers", 0, 160)]
    [InlineData("ClipsAndMarkers", "clips", 0, 160)]
    [InlineData("Device", "chest", 0, 170)]
    [InlineData("Wires", "chest", 0, 160)]
    [InlineData("Anything", "chest", 0, 170)]
    public void Hardware_lies_in_the_body_so_far_from_the_midline(
        string procedure, string phantom, int fromMm, int toMm)
    {
        var scanner = new Scanner(Phantom.All.Single(one => one.Name == phantom), new ScanSettings { Matrix = 128 });
        var anatomy = scanner.Reconstruct(scanner.Measure(withMetal: false));
        var grid = anatomy.Grid;
        for (var seed = 1; seed <= 4; seed++)
        {
            var patient = new Patient([.. Enumerable.Repeat(anatomy, 7)], spacingMm: 3);

            Assert.True(new Surgery(patient, new Random(seed)).Perform(Enum.Parse<Procedure>(procedure)));

            var metal = patient.Outline([.. patient.Implants.Select(part => (part.Solid, Math.Sign(part.Share)))], grid)
                .Slices.Aggregate((a, b) => a + b).Pixels;
            double Mean(Func<int, double> of) => metal.Select((share, i) => share * of(i)).Sum() / metal.Sum();
            Assert.InRange(Mean(i => Math.Abs(grid.XMm(i % 128))), fromMm, toMm);
            Assert.InRange(Mean(i => anatomy.Pixels[i] > -950 ? 1 : 0), 0.8, 1.001);
        }
    }

    [Fact]
    public void A_body_without_bones_gets_no_joint_unless_any_tissue_will_do()
    {
        var water = new Scanner(Phantom.Water, new ScanSettings { Matrix = 64 }).Scan();

        Assert.False(new Surgery(new Patient([water], 1), new Random(1)).Perform(Procedure.JointReplacement));
        Assert.True(
            new Surgery(new Patient([water], 1), new Random(1), anywhere: true).Perform(Procedure.JointReplacement));
    }
}
