namespace MarNode.Imaging.Codecs;

/// <summary>The coding parameters of an LSE segment (T.87 C.2.4.1.1). Zero stands for the default.</summary>
internal readonly record struct JpegLsPreset(int MaxValue, int T1, int T2, int T3, int Reset)
{
    public static JpegLsPreset Parse(ReadOnlySpan<byte> segment) => segment is [1, .. { Length: 10 } words]
        ? new(words[0] << 8 | words[1], words[2] << 8 | words[3], words[4] << 8 | words[5], words[6] << 8 | words[7], words[8] << 8 | words[9])
        : throw JpegDecoder.Corrupt("it uses JPEG-LS mapping tables or extensions");

    /// <summary>Figures C.3 to C.5.</summary>
    public JpegLsPreset WithDefaults(int precision, int near)
    {
        var max = MaxValue > 0 ? MaxValue : (1 << precision) - 1;
        var t1 = T1 > 0 ? T1 : Threshold(basic: 3, least: 2, 3 * near, near + 1);
        var t2 = T2 > 0 ? T2 : Threshold(basic: 7, least: 3, 5 * near, t1);
        var t3 = T3 > 0 ? T3 : Threshold(basic: 21, least: 4, 7 * near, t2);
        return new JpegLsPreset(max, t1, t2, t3, Reset > 0 ? Reset : 64);

        int Threshold(int basic, int least, int slack, int floor)
        {
            var value = max >= 128 ? (Math.Min(max, 4095) + 128) / 256 * (basic - least) + least + slack : Math.Max(least, basic / (256 / (max + 1)) + slack);
            return value > max || value < floor ? floor : value;
        }
    }
}
