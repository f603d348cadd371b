using System.Numerics;
using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tasks;

/// <summary>The headers of an executable, checked: every segment lies within the file and within user space.</summary>
internal sealed class ElfFile
{
    private const ulong MaxAlignment = 1 << 30;

    private ElfFile(in ElfHeader header)
    {
        Header = header;
        Segments = new ElfSegment[header.SegmentCount];
    }

    public ElfHeader Header { get; }

    public ElfSegment[] Segments { get; }

    /// <summary>The path of the program that loads this one's libraries, if it has any.</summary>
    public byte[]? Interpreter { get; private set; }

    /// <summary>The first page that it loads, before it is moved.</summary>
    public Va Start { get; private set; } = Va.UserEnd;

    public Va End { get; private set; }

    public ulong Alignment { get; private set; } = Va.PageSize;

    /// <summary>Where its table of segments will be in memory, before it is moved.</summary>
    public Va SegmentsAddress { get; private set; }

    public bool WantsExecutableStack { get; private set; }

    /// <summary>No field says so, but Linux programs map their own headers and KeOS programs do not.</summary>
    public Abi LikelyAbi { get; private set; } = Abi.Keos;

    /// <summary>Fails with NoExec and a <paramref name="problem"/> for the user, or with the error of a read.</summary>
    public static Result<ElfFile> Parse(Vnode file, ReadOnlySpan<byte> start, out string? problem)
    {
        problem = FindProblemAtStart(start);
        if (problem is not null)
            return KernelError.NoExec;

        var elf = new ElfFile(MemoryMarshal.Read<ElfHeader>(start));
        Result read = elf.ReadSegments(file, start, ref problem);
        return read.IsOk ? elf : read.Error;
    }

    private static string? FindProblemAtStart(ReadOnlySpan<byte> start)
    {
        if (start.IsEmpty)
            return "an empty file, not an executable";
        if (start.StartsWith("MZ"u8))
            return "a Windows or .NET executable, not an ELF one";
        if (start is [0xEF, 0xBB, 0xBF, ..] or [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
            return "text with a byte order mark; save a script as UTF-8 without one";
        if (!start.StartsWith(ElfHeader.Magic))
            return "not an ELF executable";
        return start.Length < ElfHeader.Size
            ? Truncated(start.Length, ElfHeader.Size)
            : MemoryMarshal.Read<ElfHeader>(start).FindProblem();
    }

    private static string Truncated(long size, UInt128 needed) =>
        $"truncated executable: it has {size} bytes and needs {needed}";

    private static Result Refuse(string? reason, ref string? problem) =>
        (problem = reason) is null ? Result.Ok : KernelError.NoExec;

    /// <summary>Takes what it can from the start of the file, which has been read already.</summary>
    private static Result ReadPart(
        Vnode file, ReadOnlySpan<byte> start, ulong offset, Span<byte> part, ref string? problem)
    {
        UInt128 end = (UInt128)offset + (ulong)part.Length;
        if (end <= (ulong)start.Length)
        {
            start.Slice((int)offset, part.Length).CopyTo(part);
            return Result.Ok;
        }

        int length = 0;
        if (end <= (ulong)file.Size && file.Read((long)offset, part).Fails(out length, out KernelError error))
            return error;
        return Refuse(length == part.Length ? null : Truncated(file.Size, end), ref problem);
    }

    private Result ReadSegments(Vnode file, ReadOnlySpan<byte> start, ref string? problem)
    {
        Span<byte> table = MemoryMarshal.AsBytes(Segments.AsSpan());
        if (ReadPart(file, start, Header.SegmentsOffset, table, ref problem).Fails(out KernelError error))
            return error;

        long size = file.Size;
        foreach (ref ElfSegment segment in Segments.AsSpan())
        {
            Result taken = Result.Ok;
            if (segment.IsLoaded)
                taken = Refuse(AddLoaded(segment, size), ref problem);
            else if (segment.Kind == ElfSegment.Kinds.Interpreter && Interpreter is null)
                taken = ReadInterpreter(file, start, segment, ref problem);
            else if (segment.Kind == ElfSegment.Kinds.Stack)
                WantsExecutableStack = segment.Allows(ElfSegment.Rights.Execute);
            if (!taken.IsOk)
                return taken;
        }

        return Refuse(End.Value == 0 ? "damaged executable: it has nothing to load" : null, ref problem);
    }

    private string? AddLoaded(in ElfSegment segment, long fileSize)
    {
        UInt128 fileEnd = (UInt128)segment.Offset + segment.FileSize;
        if (segment.FileSize > segment.MemorySize)
            return "damaged executable: a segment is larger in the file than in memory";
        if (segment.FileSize != 0 && fileEnd > (ulong)fileSize)
            return Truncated(fileSize, fileEnd);
        if (!segment.Address.IsUserRange(segment.MemorySize)
            || (segment.Address.Value < Va.PageSize && !Header.IsPositionIndependent))
            return $"a segment at {segment.Address} lies outside user space";
        if (segment.Address < End)
            return "damaged executable: its segments overlap or are out of order";

        if (End.Value == 0)
            Start = segment.Address.PageDown();
        End = segment.End;
        if (BitOperations.IsPow2(segment.Alignment) && segment.Alignment <= MaxAlignment)
            Alignment = Math.Max(Alignment, segment.Alignment);
        if (segment.Offset == 0 && segment.FileSize != 0)
            LikelyAbi = Abi.Linux;
        if (Header.SegmentsOffset >= segment.Offset && Header.SegmentsOffset < fileEnd)
            SegmentsAddress = segment.Address + (Header.SegmentsOffset - segment.Offset);
        return null;
    }

    private Result ReadInterpreter(Vnode file, ReadOnlySpan<byte> start, in ElfSegment segment, ref string? problem)
    {
        const string Invalid = "damaged executable: the path of its interpreter is invalid";
        if (segment.FileSize is < 2 or > Vfs.MaxPath)
            return Refuse(Invalid, ref problem);

        byte[] path = new byte[segment.FileSize];
        if (ReadPart(file, start, segment.Offset, path, ref problem).Fails(out KernelError error))
            return error;
        if (path[^1] != 0)
            return Refuse(Invalid, ref problem);
        Interpreter = path[..path.AsSpan().IndexOf((byte)0)];
        return Result.Ok;
    }
}
