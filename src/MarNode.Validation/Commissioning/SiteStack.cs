using System.Runtime.InteropServices;
using System.Security.Cryptography;
using MarNode.Correction;
using MarNode.Imaging.Sources;
using MarNode.Simulation.Patients;
using MarNode.Tomography;

namespace MarNode.Validation.Commissioning;

/// <summary>
/// A stack of a site's own, turned so that the patient lies on the back, and ordered from the feet to the head.
/// </summary>
internal sealed class SiteStack
{
    /// <summary>
    /// A case has the slices within this distance of its site, which are enough for a correction's neighbours.
    /// </summary>
    private const double ReachMm = 15, FurthestApartMm = 5.1;

    private const int MostOnEachSide = 9;

    private readonly bool _mirrorsX, _mirrorsY;

    public SiteStack(IReadOnlyList<SourceSlice> slices)
    {
        var cosines = slices[0].Geometry.Orientation;
        (_mirrorsX, _mirrorsY) = (cosines[0] < 0, cosines[4] < 0);
        Slices = _mirrorsX == _mirrorsY ? slices : [.. slices.Reverse()];
        Technique = new Technique(slices[0].Open().Read(slices[0].Frame).Header);
        IsTransverse = Math.Min(Math.Abs(cosines[0]), Math.Abs(cosines[4])) > 0.85;
    }

    public IReadOnlyList<SourceSlice> Slices { get; }

    public Technique Technique { get; }

    public bool IsTransverse { get; }

    /// <summary>
    /// Names a slice by its pixels, which tells nothing of its patient and survives a change of folder or header.
    /// </summary>
    public static string NameOf(CtSlice slice) =>
        Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(slice.Hu.Pixels.AsSpan()))[..8]);

    /// <summary>With air for its padding.</summary>
    public Image Anatomy(CtSlice slice)
    {
        var hu = Patient.Unpadded(slice.Hu, slice.Padding);
        if (_mirrorsY)
        {
            Array.Reverse(hu.Pixels);
        }

        for (var y = 0; y < hu.Height && _mirrorsX != _mirrorsY; y++)
        {
            hu.Row(y).Reverse();
        }

        return hu;
    }

    /// <summary>
    /// The evenly spaced slices around one, which is the patient's level. A slice without neighbours stands alone.
    /// </summary>
    public Patient Around(int level)
    {
        double StepMm(int below) => (uint)below < Slices.Count - 1
            ? Math.Abs(Slices[below + 1].PositionMm - Slices[below].PositionMm)
            : double.MaxValue;
        var stepMm = Math.Min(StepMm(level - 1), StepMm(level));
        var most = stepMm > FurthestApartMm ? 0 : Math.Min((int)(ReachMm / stepMm), MostOnEachSide);
        int Count(Func<int, int> step) =>
            Enumerable.Range(0, most).TakeWhile(k => Math.Abs(StepMm(step(k)) - stepMm) < 0.1 * stepMm).Count();
        var (below, above) = (Count(k => level - 1 - k), Count(k => level + k));
        var spacingMm = most == 0 ? Technique.ThicknessMm : stepMm;
        return new Patient(
            [.. Slices.Skip(level - below).Take(below + 1 + above).Select(slice => Anatomy(slice.ReadPixels()))], spacingMm)
        {
            LevelMm = (float)((below - above) * spacingMm / 2),
        };
    }
}
