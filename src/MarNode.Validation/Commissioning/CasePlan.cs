using MarNode.Validation.Anatomy;

namespace MarNode.Validation.Commissioning;

/// <summary>All that is needed, beside the scans, to make a case again.</summary>
/// <param name="Kind">The <see cref="ImplantKind"/>'s name, or <see cref="Phantom"/>.</param>
/// <param name="Slice">What <see cref="SiteStack.NameOf"/> calls the slice at its level.</param>
/// <param name="Seed">Chooses the hardware's sizes, the noise and the findings.</param>
/// <param name="Site">Null for a phantom.</param>
internal sealed record CasePlan(string Kind, string Slice, int Seed, Site? Site)
{
    public const string Phantom = "Phantom";
}

/// <summary>Where cases come from: simulated implants, or a real phantom.</summary>
internal interface ICaseSource
{
    /// <summary>The cases, and a sentence for each kind of implant that has none.</summary>
    (CasePlan[] Cases, string[] LeftOut) Plan(int seed);

    /// <summary>The stack that a case is made in. Null if the scans lack its slice.</summary>
    SiteStack? StackOf(CasePlan plan);

    TestCase Create(CasePlan plan);
}
