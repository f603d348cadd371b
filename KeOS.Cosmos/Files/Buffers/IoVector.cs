namespace KeOS.Cosmos.Files;

/// <summary>One piece of a program's scattered buffer: Linux's <c>struct iovec</c>.</summary>
internal readonly record struct IoVector(Va Address, ulong Length)
{
    /// <summary>The rest of the piece in which a position of the whole lies. The position must be inside.</summary>
    public static IoVector From(ReadOnlySpan<IoVector> pieces, int position)
    {
        ulong skipped = (ulong)position;
        for (; skipped >= pieces[0].Length; pieces = pieces[1..])
            skipped -= pieces[0].Length;
        return new IoVector(pieces[0].Address + skipped, pieces[0].Length - skipped);
    }
}
