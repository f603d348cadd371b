using System.Buffers.Binary;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// What a journal's features make of its blocks (Linux's Documentation/filesystems/ext4/journal.rst). On ext3 a tag is
/// an address and flags, and nothing has a checksum. Ext4 widens the addresses, and checksums every block.
/// </summary>
internal sealed class LogFormat(LogFeatures features, ReadOnlySpan<byte> uuid)
{
    private const int UuidSize = 16;
    private const int TagFlagsOffset = 4;
    private const int UpperAddressOffset = 8;
    private const int WideChecksumOffset = 12;
    private const int CommitChecksumOffset = 16;
    private const int ChecksumTypeOffset = 0x50;
    private const int SuperblockChecksumOffset = 0xFC;
    private const int SuperblockSize = 1024;
    private const byte Crc32CType = 4;

    private readonly uint _seed = (features & LogFeatures.Checksums) != 0 ? Crc32C.Add(Crc32C.Start, uuid) : 0;

    public LogFeatures Features => features;

    public bool HasChecksums => Has(LogFeatures.Checksums);

    /// <summary>The bytes at the end of a descriptor or revoke block that hold its checksum.</summary>
    public int TailSize => HasChecksums ? sizeof(uint) : 0;

    /// <summary>The size of an address in a revoke block.</summary>
    public int AddressSize => Has(LogFeatures.WideAddresses) ? sizeof(ulong) : sizeof(uint);

    /// <summary>Version 2 counts its checksum twice by mistake, which is why there is a version 3.</summary>
    public int TagSize =>
        Has(LogFeatures.ChecksumsV3) ? 16 : AddressSize + sizeof(uint) + (Has(LogFeatures.ChecksumsV2) ? 2 : 0);

    /// <summary>The size of a tag with the UUID that may follow it.</summary>
    public int SizeOf(TagFlags flags) => TagSize + ((flags & TagFlags.SameUuid) == 0 ? UuidSize : 0);

    public LogTag ReadTag(LogBlock descriptor, int at)
    {
        ulong upper = Has(LogFeatures.WideAddresses) ? descriptor[at + UpperAddressOffset] : 0;
        uint word = descriptor[at + TagFlagsOffset];
        uint checksum = Has(LogFeatures.ChecksumsV3) ? descriptor[at + WideChecksumOffset] : word >> 16;
        return new LogTag((upper << 32) | descriptor[at], (TagFlags)word, HasChecksums ? checksum : 0);
    }

    /// <summary>Writes a tag where there are zeroes.</summary>
    public void WriteTag(LogBlock descriptor, int at, LogTag tag)
    {
        descriptor[at] = (uint)tag.Home;
        descriptor[at + TagFlagsOffset] = (uint)tag.Flags | (Has(LogFeatures.ChecksumsV3) ? 0 : tag.Checksum << 16);
        if (Has(LogFeatures.ChecksumsV3))
            descriptor[at + WideChecksumOffset] = tag.Checksum;
    }

    /// <summary>The checksum for the tag of a block, as that lies in the log.</summary>
    public uint ChecksumOfCopy(uint sequence, ReadOnlySpan<byte> copy)
    {
        if (!HasChecksums)
            return 0;
        uint checksum = Crc32C.Add(Crc32C.Add(_seed, BinaryPrimitives.ReverseEndianness(sequence)), copy);
        return Has(LogFeatures.ChecksumsV3) ? checksum : (ushort)checksum;
    }

    /// <summary>For one of the journal's own blocks.</summary>
    public bool IsIntact(LogBlock block) => !HasChecksums || ChecksumOf(block, out int offset) == block[offset];

    public void Seal(LogBlock block)
    {
        if (!HasChecksums)
            return;
        if (block.Type == LogBlockType.Superblock)
            block.Bytes[ChecksumTypeOffset] = Crc32CType;
        uint checksum = ChecksumOf(block, out int offset);
        block[offset] = checksum;
    }

    private bool Has(LogFeatures feature) => (features & feature) != 0;

    private uint ChecksumOf(LogBlock block, out int offset)
    {
        (uint seed, int length, offset) = block.Type switch
        {
            LogBlockType.Superblock => (Crc32C.Start, SuperblockSize, SuperblockChecksumOffset),
            LogBlockType.Commit => (_seed, block.Bytes.Length, CommitChecksumOffset),
            _ => (_seed, block.Bytes.Length, block.Bytes.Length - TailSize),
        };
        return Crc32C.AddAround(seed, block.Bytes[..length], offset);
    }
}
