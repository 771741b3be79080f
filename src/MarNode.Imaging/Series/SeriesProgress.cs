namespace MarNode.Imaging.Series;

public enum SeriesStage
{
    Reading,
    Detecting,
    Correcting,
}

public readonly record struct SeriesProgress(SeriesStage Stage, int Done, int Total);
