using System.IO;
using System.Runtime.InteropServices;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.Zip.Compression;

namespace KeOS.Cosmos.Library;

/// <summary>zlib's <c>inflate</c>, on SharpZipLib, which works only on arrays and reads no gzip wrapping.</summary>
internal sealed class Decompressor(int windowBits)
{
    private const int BufferSize = 8192;

    private readonly Inflater _inflater = new(noHeader: windowBits < 0 || Gzip.IsMeantBy(windowBits));
    private readonly Gzip? _gzip = Gzip.IsMeantBy(windowBits) ? new Gzip() : null;
    private readonly byte[] _input = new byte[BufferSize];
    private readonly byte[] _output = new byte[BufferSize];
    private readonly List<byte> _wrapping = [];
    private Part _part = Gzip.IsMeantBy(windowBits) ? Part.Header : Part.Data;

    // How much of the input the inflater has a copy of. It stays the caller's, since the data may end within it.
    private int _lent;

    private enum Part
    {
        Header,
        Data,
        Trailer,
        End,
        Damaged,
    }

    /// <summary>Goes on until the output is full or the input is used up, and moves both spans on.</summary>
    public ZlibStatus Run(ref ReadOnlySpan<byte> input, ref Span<byte> output)
    {
        try
        {
            while (_part < Part.End && (_part == Part.Data ? Inflate(ref input, ref output) : Unwrap(ref input)))
            {
            }
        }
        catch (Exception failure) when (failure is SharpZipBaseException or InvalidDataException
            or InvalidOperationException or IndexOutOfRangeException or ArgumentException)
        {
            _part = Part.Damaged;
        }

        return _part == Part.Damaged ? ZlibStatus.DataError : _part == Part.End ? ZlibStatus.StreamEnd : ZlibStatus.Ok;
    }

    private bool Inflate(ref ReadOnlySpan<byte> input, ref Span<byte> output)
    {
        if (output.IsEmpty)
            return false;
        int length = _inflater.Inflate(_output, 0, Math.Min(output.Length, _output.Length));
        _output.AsSpan(0, length).CopyTo(output);
        _gzip?.Count(output[..length]);
        output = output[length..];

        if (_inflater.IsFinished)
        {
            input = input[(_lent - _inflater.RemainingInput)..];
            _part = _gzip is null ? Part.End : Part.Trailer;
        }
        else if (length == 0)
        {
            if (_inflater.IsNeedingDictionary || !_inflater.IsNeedingInput)
                throw new InvalidDataException();
            input = input[_lent..];
            _lent = Math.Min(input.Length, _input.Length);
            input[.._lent].CopyTo(_input);
            _inflater.SetInput(_input, 0, _lent);
            return _lent > 0;
        }

        return true;
    }

    private bool Unwrap(ref ReadOnlySpan<byte> input)
    {
        if (input.IsEmpty)
            return false;
        _wrapping.Add(input[0]);
        input = input[1..];

        ReadOnlySpan<byte> bytes = CollectionsMarshal.AsSpan(_wrapping);
        if (_part == Part.Trailer && bytes.Length == Gzip.TrailerSize)
        {
            _part = bytes.SequenceEqual(_gzip!.Trailer()) ? Part.End : Part.Damaged;
        }
        else if (_part == Part.Header && Gzip.IsWholeHeader(bytes))
        {
            _part = Part.Data;
            _wrapping.Clear();
        }

        return true;
    }
}
