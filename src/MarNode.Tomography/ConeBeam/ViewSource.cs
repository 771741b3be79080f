namespace MarNode.Tomography.ConeBeam;

/// <summary>
/// Writes one view's line integrals into <paramref name="values"/>, row after row. A scan is never held whole: its views are read
/// or computed when they are needed, from many threads, in any order and as often as asked.
/// </summary>
internal delegate void ViewSource(int view, Span<float> values);
