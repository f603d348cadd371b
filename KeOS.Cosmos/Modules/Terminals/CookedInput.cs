namespace KeOS.Cosmos.Terminals;

/// <summary>
/// Input after editing: bytes that may be read, with the ends of their lines, then the unfinished line.
/// </summary>
internal sealed class CookedInput
{
    public const int Capacity = 4096;

    private readonly byte[] _bytes = new byte[Capacity];
    private readonly Mark[] _marks = new Mark[Capacity];
    private int _count;

    private enum Mark : byte
    {
        None,
        LastOfLine,

        /// <summary>Stands for the end-of-file key: it ends a line, and is not itself read.</summary>
        EndOfFile,
    }

    public int ReadyCount { get; private set; }

    public bool IsFull => _count == Capacity;

    public ReadOnlySpan<byte> Unfinished => _bytes.AsSpan(ReadyCount.._count);

    /// <summary>How many bytes reads would return, which leaves out the end-of-file keys.</summary>
    public int ReadableBytes => ReadyCount - _marks.AsSpan(0, ReadyCount).Count(Mark.EndOfFile);

    public void Append(byte value) => (_bytes[_count], _marks[_count++]) = (value, Mark.None);

    public void RemoveLast() => _count--;

    /// <summary>Lets all that has been typed be read, as a line of its own.</summary>
    public void FinishLine()
    {
        if (_count > 0 && _marks[_count - 1] == Mark.None)
            _marks[_count - 1] = Mark.LastOfLine;
        ReadyCount = _count;
    }

    public void FinishWithEndOfFile()
    {
        _marks[_count++] = Mark.EndOfFile;
        ReadyCount = _count;
    }

    /// <summary>Lets all that has been typed be read, as a plain run of bytes.</summary>
    public void Release() => ReadyCount = _count;

    /// <summary>Moves ready bytes out, up to the end of a line.</summary>
    public int Take(Span<byte> destination)
    {
        int taken = 0;
        int used = 0;
        while (used < ReadyCount && (taken < destination.Length || _marks[used] == Mark.EndOfFile))
        {
            Mark mark = _marks[used++];
            if (mark != Mark.EndOfFile)
                destination[taken++] = _bytes[used - 1];
            if (mark != Mark.None)
                break;
        }

        _bytes.AsSpan(used.._count).CopyTo(_bytes);
        _marks.AsSpan(used.._count).CopyTo(_marks);
        (_count, ReadyCount) = (_count - used, ReadyCount - used);
        return taken;
    }

    public void Clear() => _count = ReadyCount = 0;
}
