namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Fills <paramref name="values"/> with one view's line integrals, row after row from <paramref name="firstRow"/> on. A scan is never
/// held whole: its views are read or computed when they are needed, from many threads, in any order and as often as asked.
/// </summary>
internal delegate void ViewSource(int view, int firstRow, Span<float> values);
