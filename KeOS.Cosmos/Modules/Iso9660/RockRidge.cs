using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Iso9660;

/// <summary>
/// Reads the fields that Rock Ridge adds to a record (IEEE P1281 and P1282). Each is two letters, its length, a version
/// and its data. Those that do not fit go on in other blocks.
/// </summary>
internal sealed class RockRidge(IsoFileSystem iso, IsoEntry entry)
{
    private const int HeaderSize = 4;
    private const int MostContinuations = 32;

    /// <summary>Each number is there in both byte orders.</summary>
    private const int NumberSize = 8;

    // The flags of a part of a link's target.
    private const byte PartContinues = 0x01, IsCurrent = 0x02, IsParent = 0x04, IsRoot = 0x08;

    // Which times a field has, in their order.
    private const int ModifiedBit = 1, AccessedBit = 2, ChangedBit = 3;
    private const byte HasLongTimes = 0x80;

    private long _nextPosition;
    private long _nextLength;
    private bool _needsSlash;

    /// <summary>From the root's first record: how many bytes to skip in all others. Null without Rock Ridge.</summary>
    public static int? FindSkip(DirectoryRecord root)
    {
        // A disc in the XA format has 14 bytes of its own first.
        ReadOnlySpan<byte> mark = [(byte)'S', (byte)'P', 7, 1, 0xBE, 0xEF];
        int at = root.SystemUse.IndexOf(mark);
        return at is 0 or 14 && at + mark.Length < root.SystemUse.Length ? root.SystemUse[at + mark.Length] : null;
    }

    public Result Read(ReadOnlySpan<byte> area)
    {
        for (int count = 0; count <= MostContinuations && _nextLength <= IsoFileSystem.SectorSize; count++)
        {
            if (count > 0)
            {
                if (iso.Read(_nextPosition, (int)_nextLength).Fails(out byte[]? more, out KernelError error))
                    return error;
                area = more;
            }

            _nextLength = 0;
            for (; area is [_, _, >= HeaderSize and var length, ..] && length <= area.Length; area = area[length..])
            {
                if (area.StartsWith("ST"u8))
                    break;
                Apply((char)area[0], (char)area[1], area[HeaderSize..length]);
            }

            if (entry.LinkTarget.Length >= Vfs.MaxPath)
                break;
            if (_nextLength == 0)
                return Result.Ok;
        }

        return iso.Damaged("a record's Rock Ridge fields are too long");
    }

    private static uint Number(ReadOnlySpan<byte> data, int index) =>
        BinaryPrimitives.ReadUInt32LittleEndian(data[(index * NumberSize)..]);

    private void Apply(char first, char second, ReadOnlySpan<byte> data)
    {
        switch (first, second, Numbers: data.Length / NumberSize)
        {
            case ('C', 'E', >= 3):
                (_nextPosition, _nextLength) =
                    (((long)Number(data, 0) * iso.BlockSize) + Number(data, 1), Number(data, 2));
                break;
            case ('P', 'X', >= 4):
                SetMode(Number(data, 0));
                (entry.Attributes.UserId, entry.Attributes.GroupId) = (Number(data, 2), Number(data, 3));
                break;
            case ('N', 'M', _) when !data.IsEmpty:
                entry.Name = [.. entry.Name, .. data[1..]];
                break;
            case ('S', 'L', _) when !data.IsEmpty:
                AddToTarget(data[1..]);
                break;
            case ('T', 'F', _) when !data.IsEmpty:
                SetTimes(data[0], data[1..]);
                break;
            case ('C', 'L', >= 1):
                entry.MovedTo = (long)Number(data, 0) * iso.BlockSize;
                break;
            case ('R', 'E', _):
                entry.IsRelocated = true;
                break;
            case ('Z', 'F', _) or ('S', 'F', _):
                entry.IsEncoded = true;
                break;
        }
    }

    // Only the record says what is a directory. A stranger's disc gets no devices, so those are empty files.
    private void SetMode(uint mode)
    {
        entry.Attributes.Permissions = (ushort)(mode & NodeAttributes.PermissionMask);
        var type = (NodeType)((mode >> NodeAttributes.TypeShift) & 0xF);
        if (entry.Attributes.Type != NodeType.Directory && type is NodeType.SymbolicLink or NodeType.Fifo)
            entry.Attributes.Type = type;
    }

    private void AddToTarget(ReadOnlySpan<byte> parts)
    {
        for (; parts is [var flags, var length, ..] && 2 + length <= parts.Length; parts = parts[(2 + length)..])
        {
            ReadOnlySpan<byte> text = (flags & IsRoot) != 0 ? "/"u8
                : (flags & IsParent) != 0 ? ".."u8
                : (flags & IsCurrent) != 0 ? "."u8
                : parts.Slice(2, length);
            entry.LinkTarget = [.. entry.LinkTarget, .. _needsSlash ? "/"u8 : [], .. text];
            _needsSlash = (flags & (PartContinues | IsRoot)) == 0;
        }
    }

    private void SetTimes(byte flags, ReadOnlySpan<byte> times)
    {
        int length = (flags & HasLongTimes) != 0 ? IsoTime.LongLength : IsoTime.ShortLength;
        for (int bit = 0; bit <= ChangedBit && times.Length >= length; bit++)
        {
            if ((flags & (1 << bit)) == 0)
                continue;
            Timestamp time = length == IsoTime.LongLength ? IsoTime.FromLong(times) : IsoTime.FromShort(times);
            times = times[length..];
            if (bit == ModifiedBit)
                entry.Attributes.Modified = time;
            else if (bit == AccessedBit)
                entry.Attributes.Accessed = time;
            else if (bit == ChangedBit)
                entry.Attributes.Changed = time;
        }
    }
}
