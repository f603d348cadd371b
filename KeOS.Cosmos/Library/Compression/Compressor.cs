using ICSharpCode.SharpZipLib.Zip.Compression;

namespace KeOS.Cosmos.Library;

/// <summary>zlib's <c>deflate</c>, on SharpZipLib, which works only on arrays and writes no gzip wrapping.</summary>
internal sealed class Compressor
{
    private const int BufferSize = 8192;

    private readonly Deflater _deflater;
    private readonly Gzip? _gzip;
    private readonly byte[] _input = new byte[BufferSize];
    private readonly byte[] _output = new byte[BufferSize];
    private ReadOnlyMemory<byte> _unsent;
    private ZlibFlush _flushed;
    private bool _hasEnded;

    public Compressor(int level, int windowBits, int strategy)
    {
        _gzip = Gzip.IsMeantBy(windowBits) ? new Gzip() : null;
        _unsent = _gzip is null ? default : Gzip.PlainHeader.ToArray();
        _deflater = new Deflater(level, noZlibHeaderOrFooter: windowBits < 0 || _gzip is not null);

        // The other strategies only tune the search for matches.
        if (strategy <= (int)DeflateStrategy.HuffmanOnly)
            _deflater.SetStrategy((DeflateStrategy)strategy);
    }

    /// <summary>Goes on until the output is full or nothing is left to do, and moves both spans on.</summary>
    public ZlibStatus Run(ref ReadOnlySpan<byte> input, ref Span<byte> output, ZlibFlush flush)
    {
        (int offered, int room) = (input.Length, output.Length);
        while (!output.IsEmpty && (!_unsent.IsEmpty || Advance(ref input, flush)))
        {
            int length = Math.Min(_unsent.Length, output.Length);
            _unsent.Span[..length].CopyTo(output);
            _unsent = _unsent[length..];
            output = output[length..];
        }

        return _hasEnded && _unsent.IsEmpty ? ZlibStatus.StreamEnd
            : input.Length < offered || output.Length < room ? ZlibStatus.Ok
            : ZlibStatus.NoProgress;
    }

    private bool Advance(ref ReadOnlySpan<byte> input, ZlibFlush flush)
    {
        if (_hasEnded)
            return false;
        _unsent = _output.AsMemory(0, _deflater.Deflate(_output));
        if (!_unsent.IsEmpty)
            return true;

        if (_deflater.IsFinished)
        {
            _hasEnded = true;
            _unsent = _gzip?.Trailer();
        }
        else if (!input.IsEmpty)
        {
            int length = Math.Min(input.Length, _input.Length);
            input[..length].CopyTo(_input);
            _gzip?.Count(input[..length]);
            _deflater.SetInput(_input, 0, length);
            input = input[length..];
            _flushed = ZlibFlush.None;
        }
        else if (flush <= _flushed)
        {
            return false;
        }
        else if ((_flushed = flush) == ZlibFlush.Finish)
        {
            _deflater.Finish();
        }
        else
        {
            _deflater.Flush();
        }

        return true;
    }
}
