using System.Buffers.Binary;
using System.Text;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Iso9660;

/// <summary>All that a directory says about one of its names.</summary>
internal sealed class IsoEntry
{
    private const int ReadAndRun = 0b101_101_101;

    public NodeAttributes Attributes;

    private IsoEntry(long start, long length) => (Start, Length) = (start, length);

    public byte[] Name { get; set; } = [];

    public ulong Number { get; private set; }

    /// <summary>Where its contents begin, in bytes.</summary>
    public long Start { get; private set; }

    /// <summary>How many bytes are there.</summary>
    public long Length { get; private set; }

    /// <summary>The next part of a file that has several.</summary>
    public IsoEntry? Rest { get; set; }

    public byte[] LinkTarget { get; set; } = [];

    /// <summary>Whether it is only stored here, and belongs deeper than the format allows.</summary>
    public bool IsRelocated { get; set; }

    /// <summary>Where the directory is for which it stands in, or 0.</summary>
    public long MovedTo { get; set; }

    /// <summary>Whether its contents are compressed or interleaved, which is not understood.</summary>
    public bool IsEncoded { get; set; }

    /// <summary>Its node, if that is in memory.</summary>
    public Vnode? Node { get; set; }

    /// <param name="iso">The volume.</param>
    /// <param name="record">A whole record.</param>
    /// <param name="position">Where that is, in bytes.</param>
    /// <param name="isSelf">Whether it is a directory's ".".</param>
    public static Result<IsoEntry> Parse(IsoFileSystem iso, DirectoryRecord record, long position, bool isSelf = false)
    {
        var entry = new IsoEntry(record.Start(iso.BlockSize), record.Size) { IsEncoded = record.IsInterleaved };
        ref NodeAttributes attributes = ref entry.Attributes;
        attributes.Type = record.IsDirectory ? NodeType.Directory : NodeType.Regular;
        (attributes.Permissions, attributes.LinkCount, attributes.Size) = (ReadAndRun, 1, record.Size);
        attributes.Accessed = attributes.Modified = attributes.Changed = record.Recorded;
        if (iso.RockRidgeSkip is { } skip
            && new RockRidge(iso, entry).Read(record.SystemUse[Math.Min(skip, record.SystemUse.Length)..])
                .Fails(out KernelError error))
            return error;

        if (entry.MovedTo != 0 && !isSelf)
        {
            if (iso.ReadSelf(entry.MovedTo).Fails(out IsoEntry? moved, out error))
                return error;
            (entry.Start, entry.Length, attributes) = (moved.Start, moved.Length, moved.Attributes);
        }

        if (!IsUsable(entry.Name))
            entry.Name = iso.UsesJoliet ? JolietName(record.Name) : PlainName(record.Name);
        if (!IsUsable(entry.Name))
            entry.Name = Encoding.UTF8.GetBytes($"#{position}");

        // A directory has several records, so it goes by the place of its own first one.
        entry.Number = (ulong)(attributes.Type == NodeType.Directory ? entry.Start : position) + 2;
        return entry;
    }

    private static bool IsUsable(ReadOnlySpan<byte> name) =>
        name.Length is > 0 and <= Vfs.MaxName && !name.ContainsAny((byte)'/', (byte)0)
        && !name.SequenceEqual("."u8) && !name.SequenceEqual(".."u8);

    // As on Linux: "README.;1" is shown as "readme".
    private static byte[] PlainName(ReadOnlySpan<byte> stored)
    {
        byte[] name = WithoutVersion(stored).ToArray();
        foreach (ref byte letter in name.AsSpan())
            letter |= (byte)(char.IsAsciiLetterUpper((char)letter) ? 0x20 : 0);
        return name;
    }

    private static byte[] JolietName(ReadOnlySpan<byte> stored)
    {
        char[] text = new char[stored.Length / sizeof(char)];
        for (int index = 0; index < text.Length; index++)
            text[index] = (char)BinaryPrimitives.ReadUInt16BigEndian(stored[(index * sizeof(char))..]);
        return WithoutVersion(Encoding.UTF8.GetBytes(text)).ToArray();
    }

    private static ReadOnlySpan<byte> WithoutVersion(ReadOnlySpan<byte> name) =>
        (name.EndsWith(";1"u8) ? name[..^2] : name).TrimEnd((byte)'.');
}
