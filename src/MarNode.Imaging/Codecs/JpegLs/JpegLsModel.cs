using System.Numerics;

namespace MarNode.Imaging.Codecs;

/// <summary>
/// The adaptive contexts and Golomb codes of JPEG-LS, with the letters of T.87 annex A.
/// The neighbours a, b, c and d are left, above, above left and above right.
/// </summary>
internal sealed class JpegLsModel
{
    private const int RegularContexts = 365;

    private readonly JpegLsPreset _preset;
    private readonly int _near;
    private readonly int _range;
    private readonly int _escapeBits;
    private readonly int _limit;
    private readonly Statistics[] _contexts = new Statistics[RegularContexts + 2];

    public JpegLsModel(JpegLsPreset preset, int near, BitReader bits)
    {
        _preset = preset;
        _near = near;
        Bits = bits;
        _range = (preset.MaxValue + 2 * near) / (2 * near + 1) + 1;
        _escapeBits = BitsFor(_range - 1);
        var bitsPerSample = Math.Max(2, BitsFor(preset.MaxValue));
        _limit = 2 * (bitsPerSample + Math.Max(8, bitsPerSample));
        Array.Fill(_contexts, new Statistics { A = Math.Max(2, (_range + 32) / 64), N = 1 });
    }

    public BitReader Bits { get; }

    /// <summary>A.3: the context of these neighbours, negative where it mirrors another and 0 where they are flat.</summary>
    public int Context(int a, int b, int c, int d) => (Quantize(d - b) * 9 + Quantize(b - c)) * 9 + Quantize(c - a);

    /// <summary>A.4 to A.6.</summary>
    public int ReadRegular(int context, int a, int b, int c)
    {
        var sign = context < 0 ? -1 : 1;
        ref var s = ref _contexts[sign * context];
        var prediction = Math.Clamp(Math.Clamp(a + b - c, Math.Min(a, b), Math.Max(a, b)) + sign * s.C, 0, _preset.MaxValue);
        var k = GolombOrder(s.A, s.N);
        var mapped = ReadGolomb(k, _limit);
        var error = mapped >> 1 ^ -(mapped & 1);
        if (_near == 0 && k == 0 && 2 * s.B <= -s.N)
        {
            error = ~error;
        }

        s.B += error * (2 * _near + 1);
        Count(ref s, Math.Abs(error));
        if (s.B <= -s.N)
        {
            (s.B, s.C) = (Math.Max(s.B + s.N, 1 - s.N), Math.Max(s.C - 1, sbyte.MinValue));
        }
        else if (s.B > 0)
        {
            (s.B, s.C) = (Math.Min(s.B - s.N, 0), Math.Min(s.C + 1, sbyte.MaxValue));
        }

        return Reconstruct(prediction, sign * error);
    }

    /// <summary>A.7.2. Samples that are interleaved with others always take the first of the two contexts (B.3.2).</summary>
    public int ReadInterruption(int a, int b, int runOrder, bool isAlone)
    {
        var type = isAlone && Math.Abs(a - b) <= _near ? 1 : 0;
        ref var s = ref _contexts[RegularContexts + type];
        var k = GolombOrder(s.A + type * (s.N >> 1), s.N);
        var mapped = ReadGolomb(k, _limit - runOrder - 1);
        var size = mapped + type + 1 >> 1;
        var odd = (mapped + type & 1) == 1;
        var error = odd == (k != 0 || 2 * s.B >= s.N) ? -size : size;
        s.B += error < 0 ? 1 : 0;
        Count(ref s, mapped + 1 - type >> 1);
        return type == 1 ? Reconstruct(a, error) : Reconstruct(b, a > b ? -error : error);
    }

    private static int BitsFor(int number) => 32 - BitOperations.LeadingZeroCount((uint)number);

    private static int GolombOrder(long a, long n)
    {
        var k = 0;
        while (n << k < a)
        {
            k++;
        }

        return k;
    }

    private int Quantize(int gradient)
    {
        var size = Math.Abs(gradient);
        var region = size >= _preset.T3 ? 4 : size >= _preset.T2 ? 3 : size >= _preset.T1 ? 2 : size > _near ? 1 : 0;
        return gradient < 0 ? -region : region;
    }

    /// <summary>A.5.3. No error maps beyond the range, and refusing one that does keeps every sum small.</summary>
    private int ReadGolomb(int k, int maxLength)
    {
        var zeros = 0;
        var seen = 0;
        do
        {
            seen = BitOperations.LeadingZeroCount(Bits.Peek());
            Bits.Skip(Math.Min(seen + 1, 32));
            zeros += seen;
        }
        while (seen == 32 && zeros < maxLength);

        var mapped = zeros < maxLength - _escapeBits - 1 ? (zeros << k) + Bits.Read(k) : Bits.Read(_escapeBits) + 1;
        return zeros < maxLength - _escapeBits && mapped <= 2 * _range ? mapped : throw JpegDecoder.Corrupt("it holds an impossible JPEG-LS code");
    }

    private void Count(ref Statistics s, int size)
    {
        s.A += size;
        if (s.N == _preset.Reset)
        {
            (s.A, s.B, s.N) = (s.A >> 1, s.B >> 1, s.N >> 1);
        }

        s.N++;
    }

    private int Reconstruct(int prediction, int error)
    {
        var value = prediction + error * (2 * _near + 1);
        var wrap = value < -_near ? _range : value > _preset.MaxValue + _near ? -_range : 0;
        return Math.Clamp(value + wrap * (2 * _near + 1), 0, _preset.MaxValue);
    }

    /// <summary>In the two contexts of run interruption, B holds Nn.</summary>
    private struct Statistics
    {
        public long A;
        public int B;
        public int C;
        public int N;
    }
}
