using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Network;

namespace KeOS.Cosmos.Tests.Host.Network;

/// <summary>
/// Plays two programs: one writes random bytes in random pieces and shuts down, and the other checks them.
/// </summary>
internal sealed class Transfer
{
    private readonly SocketFile _writer;
    private readonly SocketFile _reader;
    private readonly Random _random;
    private readonly byte[] _bytes;
    private readonly byte[] _buffer = new byte[20_000];
    private int _written;
    private int _read;
    private bool _hasEnded;

    public Transfer(SocketFile writer, SocketFile reader, int length, Random random)
    {
        (_writer, _reader, _random, _bytes) = (writer, reader, random, new byte[length]);
        random.NextBytes(_bytes);
    }

    public bool IsReading { get; set; } = true;

    /// <summary>Does what the sockets allow. True once the reader has seen every byte and then the end.</summary>
    public bool Step()
    {
        while (_written < _bytes.Length && _writer.Has(PollEvents.Writable))
        {
            int length = Math.Min(_random.Next(1, _buffer.Length), _bytes.Length - _written);
            _written += _writer.Put(_bytes.AsSpan(_written, length)).Value;
            if (_written == _bytes.Length)
                _writer.Shutdown(receiving: false, sending: true).Expect();
        }

        while (IsReading && !_hasEnded && _reader.Has(PollEvents.Readable))
        {
            int count = _reader.Read(_buffer.AsSpan(0, _random.Next(1, _buffer.Length))).Value;
            Assert.True(_buffer.AsSpan(0, count).SequenceEqual(_bytes.AsSpan(_read, count)), $"Wrong at {_read}.");
            (_read, _hasEnded) = (_read + count, count == 0);
        }

        Assert.False(_hasEnded && _read < _bytes.Length, $"The stream ended at {_read}.");
        return _hasEnded;
    }
}
