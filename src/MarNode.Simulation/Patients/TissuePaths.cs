using System.Numerics.Tensors;
using MarNode.Simulation.Materials;
using MarNode.Tomography;

namespace MarNode.Simulation.Patients;

/// <summary>How far the rays of a fan run through water and bone, at some equally spaced levels of a patient.</summary>
internal sealed class TissuePaths
{
    /// <summary>Between these values, tissue goes from being like water to being like cortical bone.</summary>
    private const float WaterUpToHu = 80, BoneFromHu = 1200;

    private readonly (Sinogram WaterMm, Sinogram BoneMm)[] _levels;

    /// <summary>Projects the water and the bone that give each pixel's HU at the reference energy.</summary>
    /// <param name="levels">Slices in HU.</param>
    /// <param name="projector">Its grid may be coarser than theirs.</param>
    public TissuePaths(IEnumerable<Image> levels, Projector projector)
    {
        var boneToWater = (float)(Material.Bone.AttenuationPerMm(Spectrum.ReferenceKev) / Spectrum.WaterPerMm);
        _levels = [.. levels.Select(hu => (
            Project(hu.Map(value => (1 - BoneShare(value)) * (value / 1000 + 1))),
            Project(hu.Map(value => BoneShare(value) * (value / 1000 + 1) / boneToWater))))];

        Sinogram Project(Image image) =>
            projector.Project(image.Grid == projector.Grid ? image : image.Resample(projector.Grid));
    }

    /// <summary>By material, the lengths of some channels at a fractional level. The ends go on for ever.</summary>
    public float[]?[] LengthsMm(int view, double level, Range channels)
    {
        var place = Math.Clamp(level, 0, _levels.Length - 1);
        var (below, above) = (_levels[(int)place], _levels[(int)Math.Ceiling(place)]);
        var lengths = new float[]?[Material.All.Count];
        lengths[Material.Water.Index] = Between(below.WaterMm, above.WaterMm);
        lengths[Material.Bone.Index] = Between(below.BoneMm, above.BoneMm);
        return lengths;

        float[] Between(Sinogram lower, Sinogram upper)
        {
            var mixed = lower.View(view % lower.Views)[channels].ToArray();
            TensorPrimitives.Lerp(mixed, upper.View(view % upper.Views)[channels], (float)(place % 1), mixed);
            return mixed;
        }
    }

    private static float BoneShare(float hu) => Math.Clamp((hu - WaterUpToHu) / (BoneFromHu - WaterUpToHu), 0, 1);
}
