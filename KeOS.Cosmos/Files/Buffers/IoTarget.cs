namespace KeOS.Cosmos.Files;

/// <summary>
/// Where a read puts its bytes: kernel memory or the current program's. It advances, so pass it by ref.
/// </summary>
public ref struct IoTarget
{
    private readonly Span<byte> _kernel;
    private readonly ReadOnlySpan<IoVector> _pieces;
    private readonly Va _user;
    private readonly bool _isUser;
    private readonly int _length;

    /// <summary>Stores in kernel memory.</summary>
    public IoTarget(Span<byte> bytes)
    {
        _kernel = bytes;
        _length = bytes.Length;
    }

    /// <summary>Stores in the current program's memory.</summary>
    public IoTarget(Va address, int length)
    {
        _user = address;
        _isUser = true;
        _length = length;
    }

    /// <summary>The pieces hold at least so many bytes.</summary>
    internal IoTarget(ReadOnlySpan<IoVector> pieces, int length)
    {
        _pieces = pieces;
        _isUser = true;
        _length = length;
    }

    /// <summary>How many bytes have been put.</summary>
    public int Done { get; private set; }

    /// <summary>How much room is left.</summary>
    public readonly int Remaining => _length - Done;

    /// <summary>Stores as many of the bytes as there is room for. Fewer than that means a bad address.</summary>
    public int Put(scoped ReadOnlySpan<byte> bytes)
    {
        int count = Math.Min(bytes.Length, Remaining);
        if (_isUser)
            count = _pieces.IsEmpty
                ? UserMemory.WriteSome(_user + (ulong)Done, bytes[..count])
                : Scatter(bytes[..count]);
        else
            bytes[..count].CopyTo(_kernel[Done..]);
        Done += count;
        return count;
    }

    /// <summary>The same for a run of zeroes.</summary>
    public int PutZeroes(int count)
    {
        Span<byte> zeroes = stackalloc byte[512];
        zeroes.Clear();
        int done = 0;
        while (done < count && Put(zeroes[..Math.Min(zeroes.Length, count - done)]) is > 0 and int put)
            done += put;
        return done;
    }

    private readonly int Scatter(scoped ReadOnlySpan<byte> bytes)
    {
        int done = 0;
        for (bool isGood = true; isGood && done < bytes.Length;)
        {
            var piece = IoVector.From(_pieces, Done + done);
            int length = (int)Math.Min(piece.Length, (ulong)(bytes.Length - done));
            int count = UserMemory.WriteSome(piece.Address, bytes.Slice(done, length));
            (done, isGood) = (done + count, count == length);
        }

        return done;
    }
}
