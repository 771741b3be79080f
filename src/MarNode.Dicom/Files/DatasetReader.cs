using System.IO.Compression;

namespace MarNode.Dicom;

/// <summary>Parses a data set (PS3.5 section 7), forgiving what real writers get wrong and refusing what passes <see cref="DicomLimits"/>.</summary>
internal sealed class DatasetReader(DatasetInput input, StoredDataset? stored, bool headerOnly)
{
    /// <summary>Longer values stay in their file.</summary>
    private const int MaxLoadedLength = 16 << 10;

    /// <summary>About what the objects behind one element or item take in memory.</summary>
    private const int ElementOverhead = 160;

    private const long Delimited = long.MaxValue;

    private long _heldBytes;

    public static DicomDataset Read(Stream stream, DicomTransferSyntax syntax)
    {
        var dataset = new DicomDataset();
        ReadInto(dataset, stream, syntax, stored: null, headerOnly: false);
        return dataset;
    }

    /// <summary>After an exception, <paramref name="dataset"/> holds the elements in front of the damage.</summary>
    public static void ReadInto(DicomDataset dataset, Stream stream, DicomTransferSyntax syntax, StoredDataset? stored, bool headerOnly)
    {
        using var inflater = syntax.IsDeflated ? new DeflateStream(stream, CompressionMode.Decompress, leaveOpen: true) : null;
        var input = new DatasetInput(inflater ?? stream);
        var mislabelled = !syntax.IsExplicitVR && ElementHeader.LooksExplicit(input.Peek(8));
        new DatasetReader(input, stored, headerOnly).ReadTopLevel(dataset, mislabelled ? DicomTransferSyntax.ExplicitVRLittleEndian : syntax);
    }

    /// <summary>Reads the file meta information, and not a byte of the data set behind it.</summary>
    public DicomDataset ReadMetaGroup()
    {
        var meta = new DicomDataset();
        var syntax = DicomTransferSyntax.ExplicitVRLittleEndian;
        var end = Delimited;
        while (input.Peek(2) is [2, 0])
        {
            // Others' group lengths are often too short. Ours is exact, and the data set that a peer sent may start with anything.
            if (input.Position == end && meta.GetString(DicomTag.ImplementationClassUID) == DicomImplementation.ClassUid)
            {
                break;
            }

            ReadElement(PeekHeader(syntax), meta, syntax, depth: 0);
            if (end == Delimited && meta.GetInt32(DicomTag.FileMetaInformationGroupLength) is { } length)
            {
                end = input.Position + length;
            }
        }

        return meta;
    }

    private static bool IsPixels(DicomTag tag) => tag == DicomTag.PixelData || tag == DicomTag.FloatPixelData || tag == DicomTag.DoubleFloatPixelData;

    private void ReadTopLevel(DicomDataset dataset, DicomTransferSyntax syntax)
    {
        try
        {
            while (SkipPadding() && PeekHeader(syntax) is var header && !(headerOnly && IsPixels(header.Tag)))
            {
                ReadElement(header, dataset, syntax, depth: 0);
            }
        }
        catch (DicomFormatException) when (dataset.Contains(DicomTag.PixelData))
        {
            // Junk after complete pixel data takes nothing from the image.
        }
    }

    /// <summary>Passes zeros where an element should start, such as a medium's padding. False at the end of the input.</summary>
    private bool SkipPadding()
    {
        for (var next = input.Peek(8); !next.ContainsAnyExcept((byte)0); next = input.Peek(8))
        {
            if (next.IsEmpty)
            {
                return false;
            }

            Hold(next.Length);
            input.Skip(next.Length);
        }

        return true;
    }

    private ElementHeader PeekHeader(DicomTransferSyntax syntax) => ElementHeader.Parse(input.Peek(ElementHeader.MaxSize), syntax);

    private void ReadElement(ElementHeader header, DicomDataset dataset, DicomTransferSyntax syntax, int depth)
    {
        Pass(header);
        if (header.Tag == DicomTag.ItemDelimitation || header.Tag == DicomTag.SequenceDelimitation)
        {
            // Some writers give a length and a delimiter too.
            return;
        }

        if (header.Tag.Group == DicomTag.Item.Group)
        {
            throw new DicomFormatException("An item stands outside any sequence.");
        }

        // The content of UN is implicit little endian, whatever surrounds it (PS3.5 6.2.2).
        var inner = header.VR == DicomVR.UN ? DicomTransferSyntax.ImplicitVRLittleEndian : syntax;
        var vr = header.VR is { } stated and not DicomVR.UN ? stated : DictionaryVR(header.Tag, dataset);
        DicomElement element = header switch
        {
            { HasUndefinedLength: true } when header.Tag == DicomTag.PixelData => ReadFragments(header.Tag, inner),
            _ when header.HasUndefinedLength || (vr == DicomVR.SQ && (header.Length == 0 || ItemFollows(inner))) => ReadSequence(header, dataset, inner, depth + 1),
            _ => new DicomValue(header.Tag, vr == DicomVR.SQ ? DicomVR.UN : vr, ReadValue(header, inner.IsBigEndian ? vr.WordSize() : 1, MaxLoadedLength)),
        };
        if (!dataset.Contains(element.Tag))
        {
            dataset.Set(element);
        }
    }

    private static DicomVR DictionaryVR(DicomTag tag, DicomDataset dataset) =>
        tag.DefaultVR is var vr && vr == DicomVR.US ? DicomDictionary.VROf(tag, dataset.HasSignedPixels) : vr;

    private bool ItemFollows(DicomTransferSyntax syntax) => input.Peek(2).SequenceEqual(syntax.IsBigEndian ? [0xFF, 0xFE] : [(byte)0xFE, (byte)0xFF]);

    private DicomSequence ReadSequence(ElementHeader sequence, DicomDataset parent, DicomTransferSyntax syntax, int depth)
    {
        if (depth > DicomLimits.MaxNesting)
        {
            throw new DicomFormatException($"Sequences are nested deeper than the limit of {DicomLimits.MaxNesting}.");
        }

        var items = new List<DicomDataset>();
        for (var end = EndOf(sequence); input.Position < end && NextItem(sequence.Tag, syntax) is { } item;)
        {
            if (item.Tag == DicomTag.Item)
            {
                items.Add(ReadItem(item, parent, syntax, depth));
            }
        }

        return new DicomSequence(sequence.Tag, items);
    }

    private DicomDataset ReadItem(ElementHeader item, DicomDataset parent, DicomTransferSyntax syntax, int depth)
    {
        var dataset = new DicomDataset { Parent = parent };
        for (var end = EndOf(item); input.Position < end;)
        {
            var header = PeekHeader(syntax);
            if (header.Tag == DicomTag.ItemDelimitation || (header.Tag == DicomTag.SequenceDelimitation && end == Delimited))
            {
                break;
            }

            ReadElement(header, dataset, syntax, depth);
        }

        return dataset;
    }

    private DicomFragmentSequence ReadFragments(DicomTag tag, DicomTransferSyntax syntax)
    {
        var items = new List<DicomBuffer>();
        while (NextItem(tag, syntax) is { } item)
        {
            items.Add(ReadValue(item, swapSize: 1, maxLoadedLength: 0));
        }

        return items.Count > 0 ? new DicomFragmentSequence(tag, items[0], items[1..]) : throw new DicomFormatException($"{tag} has no offset table.");
    }

    /// <summary>Passes the next item or item delimiter; null after the sequence's own delimiter.</summary>
    private ElementHeader? NextItem(DicomTag sequence, DicomTransferSyntax syntax)
    {
        var header = PeekHeader(syntax);
        Pass(header);
        if (header.Tag == DicomTag.SequenceDelimitation)
        {
            return null;
        }

        return header.Tag == DicomTag.Item || header.Tag == DicomTag.ItemDelimitation
            ? header
            : throw new DicomFormatException($"{sequence} holds something other than items.");
    }

    private DicomBuffer ReadValue(ElementHeader header, int swapSize, int maxLoadedLength)
    {
        _ = EndOf(header);
        if (stored is not null && header.Length > maxLoadedLength)
        {
            var buffer = new StoredBuffer(stored, input.Position, header.Length, swapSize);
            input.Skip(header.Length);
            return buffer;
        }

        input.Expect(header.Length);
        Hold(header.Length);
        var bytes = input.Read((int)header.Length);
        ByteOrder.Swap(bytes, swapSize);
        return DicomBuffer.From(bytes);
    }

    private long EndOf(ElementHeader header)
    {
        try
        {
            input.Expect(header.HasUndefinedLength ? 0 : header.Length);
            return header.HasUndefinedLength ? Delimited : input.Position + header.Length;
        }
        catch (DicomFormatException exception)
        {
            throw new DicomFormatException($"{header.Tag} claims {header.Length} bytes. {exception.Message}", exception);
        }
    }

    private void Pass(ElementHeader header)
    {
        Hold(header.Tag == DicomTag.ItemDelimitation || header.Tag == DicomTag.SequenceDelimitation ? header.Size : ElementOverhead);
        input.Skip(header.Size);
    }

    private void Hold(long bytes)
    {
        var limit = headerOnly ? DicomLimits.MaxHeaderBytes : DicomLimits.MaxHeldBytes;
        if ((_heldBytes += bytes) > limit)
        {
            throw new DicomFormatException($"The data set's elements take more than the limit of {limit >> 20} MiB of memory.");
        }
    }
}
