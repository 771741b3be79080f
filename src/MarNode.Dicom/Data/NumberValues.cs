using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MarNode.Dicom;

/// <summary>Converts between numbers and the bytes of the binary and decimal VRs.</summary>
internal static class NumberValues
{
    private const int MaxDecimalStringLength = 16;

    public static double[] Decode(DicomValue value)
    {
        var numbers = value.VR switch
        {
            _ when value.Buffer.Length > DicomLimits.MaxTextBytes => [],
            DicomVR.US or DicomVR.OW => Widen<ushort>(value),
            DicomVR.SS => Widen<short>(value),
            DicomVR.UL or DicomVR.OL => Widen<uint>(value),
            DicomVR.SL => Widen<int>(value),
            DicomVR.UV or DicomVR.OV => Widen<ulong>(value),
            DicomVR.SV => Widen<long>(value),
            DicomVR.FL or DicomVR.OF => Widen<float>(value),
            DicomVR.FD or DicomVR.OD => Widen<double>(value),
            _ when value.VR.IsText() || value.VR == DicomVR.UN => Array.ConvertAll(TextValues.Decode(value, DicomCharacterSet.Default), Parse),
            _ => [],
        };
        return Array.TrueForAll(numbers, double.IsFinite) ? numbers : [];
    }

    public static byte[] Encode(ReadOnlySpan<double> numbers, DicomVR vr) => vr switch
    {
        DicomVR.US or DicomVR.OW => Narrow<ushort>(numbers),
        DicomVR.SS => Narrow<short>(numbers),
        DicomVR.UL or DicomVR.OL => Narrow<uint>(numbers),
        DicomVR.SL => Narrow<int>(numbers),
        DicomVR.UV or DicomVR.OV => Narrow<ulong>(numbers),
        DicomVR.SV => Narrow<long>(numbers),
        DicomVR.FL or DicomVR.OF => Narrow<float>(numbers),
        DicomVR.FD or DicomVR.OD => Narrow<double>(numbers),
        DicomVR.IS => Join(numbers, vr, number => checked((int)number).ToString(CultureInfo.InvariantCulture)),
        DicomVR.DS => Join(numbers, vr, ToDecimalString),
        _ => throw new ArgumentException($"VR {vr} does not hold numbers.", nameof(vr)),
    };

    /// <summary>Devices set to a European locale have been seen to write a decimal comma.</summary>
    private static double Parse(string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;

    private static string ToDecimalString(double number)
    {
        if (!double.IsFinite(number))
        {
            throw new ArgumentOutOfRangeException(nameof(number), "A decimal string holds finite numbers only.");
        }

        var text = number.ToString(CultureInfo.InvariantCulture);
        for (var digits = 15; text.Length > MaxDecimalStringLength; digits--)
        {
            text = number.ToString($"G{digits}", CultureInfo.InvariantCulture);
        }

        return text;
    }

    private static byte[] Join(ReadOnlySpan<double> numbers, DicomVR vr, Converter<double, string> format) =>
        TextValues.Encode(string.Join('\\', Array.ConvertAll(numbers.ToArray(), format)), vr, DicomCharacterSet.Default);

    private static double[] Widen<T>(DicomValue value)
        where T : struct, INumber<T>
    {
        var values = MemoryMarshal.Cast<byte, T>(value.Buffer.ToMemory().Span);
        var numbers = new double[values.Length];
        for (var i = 0; i < values.Length; i++)
        {
            numbers[i] = double.CreateTruncating(values[i]);
        }

        return numbers;
    }

    private static byte[] Narrow<T>(ReadOnlySpan<double> numbers)
        where T : struct, INumber<T>
    {
        var bytes = new byte[numbers.Length * Unsafe.SizeOf<T>()];
        var values = MemoryMarshal.Cast<byte, T>(bytes.AsSpan());
        for (var i = 0; i < numbers.Length; i++)
        {
            values[i] = T.CreateChecked(numbers[i]);
        }

        return bytes;
    }
}
