namespace MarNode.Tomography.ConeBeam;

/// <summary>Which part of space a scan measures from enough directions to reconstruct it.</summary>
internal sealed class ConeCoverage
{
    /// <summary>With one side of the detector shorter than this share of the other, the scan is a half fan.</summary>
    private const double HalfFanShare = 0.7;

    /// <summary>Beyond this, opposite rays no longer touch even at the axis.</summary>
    private const double HighestPitch = 2;

    /// <summary>The share of the field's radius within which a helix may leave no gap wider than a row.</summary>
    private const double GaplessShare = 0.8;

    /// <summary>A half fan needs this many channels beyond the axis, over which opposite rays take over from each other.</summary>
    private const int LeastOverlapChannels = 4;

    private readonly ConeGeometry _cone;

    public ConeCoverage(ConeGeometry cone)
    {
        _cone = cone;
        var before = -cone.Fan.FanAngleOf(-0.5);
        var after = cone.Fan.FanAngleOf(cone.Channels - 0.5);
        NarrowAngle = Math.Min(before, after);
        WideAngle = Math.Max(before, after);
    }

    /// <summary>The fan angle of the detector's nearer end.</summary>
    public double NarrowAngle { get; }

    /// <summary>The fan angle of the detector's further end.</summary>
    public double WideAngle { get; }

    /// <summary>Whether the source comes round to where it began, so that each side of the detector stands in for the other.</summary>
    public bool IsWholeCircle => !_cone.IsHelical && _cone.Views + 0.5 >= _cone.ViewsPerTurn;

    public double FieldAngle => IsWholeCircle ? WideAngle : NarrowAngle;

    public double FieldRadiusMm => _cone.SourceToCentreMm * Math.Sin(FieldAngle);

    /// <summary>The table's travel in a turn, over the height of all rows at the axis.</summary>
    public double Pitch => Math.Abs(_cone.TableMmPerTurn) / (_cone.Rows * _cone.RowMmAtAxis);

    /// <summary>Why no true image can come from this scan, as the rest of a sentence about its geometry; null if one can.</summary>
    public string? Fault
    {
        get
        {
            var arc = Math.Abs(_cone.ArcDegrees);
            var fan = double.RadiansToDegrees(2 * NarrowAngle);
            var needed = _cone.IsHelical ? 180 + 2 * fan : 180 + fan;
            var overlap = Math.Min(_cone.Fan.CentreChannel, _cone.Channels - 1 - _cone.Fan.CentreChannel);
            if (!IsWholeCircle && NarrowAngle < HalfFanShare * WideAngle)
            {
                return $"has a half fan (CentreChannel {_cone.Fan.CentreChannel} of {_cone.Channels} channels), which needs a whole circle: "
                    + "ArcDegrees of 360 and no TableMmPerTurn.";
            }

            if (arc + arc / _cone.Views / 2 < needed)
            {
                return $"has too short an arc: ArcDegrees is {_cone.ArcDegrees}, and a {(_cone.IsHelical ? "helix" : "scan")} with a fan of "
                    + $"{fan:0.#} degrees needs at least {Math.Ceiling(10 * needed - 1e-3) / 10}.";
            }

            if (overlap < LeastOverlapChannels)
            {
                return $"has a half fan that reaches {overlap:0.##} channels past the axis, and needs {LeastOverlapChannels}. Check CentreChannel.";
            }

            return Math.Abs(_cone.TableMmPerTurn) > 1.001 * MostTableMmPerTurn
                ? $"has a pitch of {Pitch:0.##}, which leaves gaps between the turns. TableMmPerTurn is {_cone.TableMmPerTurn}, and "
                    + $"{_cone.Rows} x {_cone.RowMmAtAxis:0.###} mm of rows at the axis allow up to {MostTableMmPerTurn:0.##}."
                : null;
        }
    }

    /// <summary>A faster table leaves gaps between the turns.</summary>
    public double MostTableMmPerTurn
    {
        get
        {
            var highest = HighestPitch * _cone.Rows * _cone.RowMmAtAxis;
            var gapless = (_cone.Rows + 1) * TableMmPerRow(Math.Asin(GaplessShare * Math.Sin(FieldAngle)));
            return _cone.Rows == 1 ? highest : Math.Min(highest, gapless);
        }
    }

    /// <summary>How far from the axis an image shows the field.</summary>
    public double RadiusMmOf(ImageGrid plane) => Math.Min(FieldRadiusMm, double.Hypot(plane.XMm(0), plane.YMm(0)));

    /// <summary>For each row, how far the table may move in a turn if the rays at a fan angle are to touch their opposites.</summary>
    public double TableMmPerRow(double fanAngle) =>
        _cone.RowMm * _cone.SourceToCentreMm * Math.Cos(fanAngle) / _cone.DetectorDistanceMm(fanAngle) / (0.5 + fanAngle / Math.PI);

    /// <summary>The z between which everything within a radius of the axis is covered. There is none if the first is the higher.</summary>
    public (double LowestMm, double HighestMm) RangeWithin(double radiusMm)
    {
        // A helix with one row interpolates between rays, and anything else may use a row out to its edge.
        var edge = _cone is { IsHelical: true, Rows: 1 } ? 0 : 0.5;
        var below = (-edge - _cone.CentreRow) * _cone.RowMm / _cone.SourceToDetectorMm;
        var above = (_cone.Rows - 1 + edge - _cone.CentreRow) * _cone.RowMm / _cone.SourceToDetectorMm;

        // A helix covers a point from when it has seen it for half a turn, counted in views whose whole fan was measured.
        var lead = (0.5 + (FieldAngle + Math.Asin(radiusMm / _cone.SourceToCentreMm)) / Math.Tau) * _cone.ViewsPerTurn;
        var early = _cone.SourceZMmOf(lead);
        var late = _cone.SourceZMmOf(_cone.Views - 1 - lead);
        var (bottom, top) = _cone.TableMmPerTurn > 0 ? (early, late) : (late, early);
        var near = _cone.SourceToCentreMm - radiusMm;
        var far = _cone.SourceToCentreMm + radiusMm;
        return (bottom + Math.Max(below * near, below * far), top + Math.Min(above * near, above * far));
    }

    /// <summary>The z between which a view's rays run within the field.</summary>
    public (double LowestMm, double HighestMm) HeightsSeen(double view)
    {
        var below = (-0.5 - _cone.CentreRow) * _cone.RowMmAtAxis;
        var above = (_cone.Rows - 0.5 - _cone.CentreRow) * _cone.RowMmAtAxis;
        var spread = Math.Sin(FieldAngle);
        var sourceMm = _cone.SourceZMmOf(view);
        return (sourceMm + below - spread * Math.Abs(below), sourceMm + above + spread * Math.Abs(above));
    }

    /// <summary>The z that share rays with those between two heights. Metal there streaks all of it, and no more.</summary>
    public (double LowestMm, double HighestMm) LinkedTo(double lowestMm, double highestMm)
    {
        var spread = Math.Sin(FieldAngle);
        var rowMm = (1 + spread) * _cone.RowMmAtAxis;
        if (_cone.IsHelical)
        {
            // A ray's rise across the field, and the reach of the interpolation between half turns or beyond the last row.
            var furthestRows = Math.Max(_cone.CentreRow, _cone.Rows - 1 - _cone.CentreRow);
            var reachMm = 2 * spread * furthestRows * _cone.RowMmAtAxis + Math.Max(2 * rowMm, _cone.Rows == 1 ? Math.Abs(_cone.TableMmPerTurn) : 0);
            return (lowestMm - reachMm, highestMm + reachMm);
        }

        var ratio = (1 + spread) / (1 - spread);
        var (below, above) = (lowestMm - _cone.SourceZMm, highestMm - _cone.SourceZMm);
        return (
            _cone.SourceZMm + Math.Min(below * ratio, below / ratio) - 2 * rowMm,
            _cone.SourceZMm + Math.Max(above * ratio, above / ratio) + 2 * rowMm);
    }

    /// <summary>The rows of a circular scan on which some voxel of a grid falls, and at least one.</summary>
    public (int First, int Count) RowsThatSee(VolumeGrid grid)
    {
        // On a flat detector the rim of the field is magnified no more than its nearest point.
        var spread = Math.Sin(FieldAngle);
        var below = (grid.FirstSliceMm - _cone.SourceZMm) / _cone.RowMmAtAxis;
        var above = (grid.ZMm(grid.Slices - 1) - _cone.SourceZMm) / _cone.RowMmAtAxis;
        var first = Math.Floor(_cone.CentreRow + Math.Min(below / (1 - spread), below / (1 + spread)));
        var last = Math.Ceiling(_cone.CentreRow + Math.Max(above / (1 - spread), above / (1 + spread)));
        var start = (int)Math.Clamp(first, 0, _cone.Rows - 1);
        return (start, (int)Math.Clamp(last, 0, _cone.Rows - 1) + 1 - start);
    }

    /// <summary>The radius of the disc that is covered in a slice: the field's, less towards the ends of the scan, and 0 beyond.</summary>
    public double RadiusMmAt(double zMm)
    {
        bool Covers(double radiusMm) => RangeWithin(radiusMm) is var range && zMm >= range.LowestMm - 1e-3 && zMm <= range.HighestMm + 1e-3;

        var covered = Covers(FieldRadiusMm) ? FieldRadiusMm : 0;
        for (var step = FieldRadiusMm / 2; covered < FieldRadiusMm && step > 1e-3; step /= 2)
        {
            covered += Covers(covered + step) ? step : 0;
        }

        return covered;
    }
}
