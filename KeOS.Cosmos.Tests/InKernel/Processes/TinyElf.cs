using System.Runtime.InteropServices;
using KeOS.Cosmos.Shell;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

/// <summary>Makes executables without a linker: the headers, and then the given bytes.</summary>
internal static class TinyElf
{
    public const ulong Base = 0x40_0000;
    public const ElfSegment.Rights AllRights =
        ElfSegment.Rights.Read | ElfSegment.Rights.Write | ElfSegment.Rights.Execute;

    /// <summary>Where the code of a file with one segment lies, in the file and past <see cref="Base"/>.</summary>
    public const ulong CodeOffset = ElfHeader.Size + ElfSegment.Size;

    /// <summary>One segment with every right, followed by some zeroes.</summary>
    public static byte[] Of(ReadOnlySpan<byte> code, ulong zeroes = 0) =>
        Of(code, Segment(AllRights, CodeOffset, Base + CodeOffset, (ulong)code.Length, (ulong)code.Length + zeroes));

    /// <summary>It starts at the first segment.</summary>
    public static byte[] Of(ReadOnlySpan<byte> contents, params ElfSegment[] segments)
    {
        var header = new ElfHeader
        {
            Class = 2,
            ByteOrder = 1,
            Type = 2,
            Machine = 62,
            Entry = segments[0].Address,
            SegmentsOffset = ElfHeader.Size,
            SegmentSize = ElfSegment.Size,
            SegmentCount = (ushort)segments.Length,
        };
        byte[] file = [.. MemoryMarshal.AsBytes([header]), .. MemoryMarshal.AsBytes(segments.AsSpan()), .. contents];
        ElfHeader.Magic.CopyTo(file);
        return file;
    }

    public static ElfSegment Segment(
        ElfSegment.Rights rights, ulong offset, ulong address, ulong fileSize, ulong memorySize) =>
        new(ElfSegment.Kinds.Load, rights, offset, new Va(address), 0, fileSize, memorySize, Va.PageSize);
}
