using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Iso9660;

/// <summary>
/// The file system of CDs (ECMA-119), which is only ever read. Its own names are short capitals, so most discs add
/// better ones: Rock Ridge's, with modes and links as on UNIX, or Joliet's in a second tree. The best is used.
/// </summary>
internal sealed class IsoFileSystem : FileSystem
{
    /// <summary>The size of a volume descriptor, and what no directory record crosses.</summary>
    public const int SectorSize = 2048;

    private const uint Magic = 0x9660;
    private const int FirstDescriptor = 16, MostDescriptors = 64;
    private const byte Primary = 1, Supplementary = 2, Terminator = 255;
    private const int BlockCountOffset = 80, EscapesOffset = 88, BlockSizeOffset = 128, RootOffset = 156;

    private readonly long _blockCount;
    private IsoDirectory? _root;

    private IsoFileSystem(BlockDevice device, byte[] descriptor)
    {
        Device = device;
        BlockSize = BinaryPrimitives.ReadUInt16LittleEndian(descriptor.AsSpan(BlockSizeOffset));
        _blockCount = BinaryPrimitives.ReadUInt32LittleEndian(descriptor.AsSpan(BlockCountOffset));
    }

    public override string TypeName => "iso9660";

    public override BlockDevice Device { get; }

    public override Vnode Root => _root!;

    public override string ReadOnlyReason => "ISO 9660 cannot be written";

    public int BlockSize { get; }

    public bool UsesJoliet { get; private set; }

    /// <summary>How many bytes come before Rock Ridge's fields in a record, or null if it has none.</summary>
    public int? RockRidgeSkip { get; private set; }

    [FileSystemType("iso9660")]
    public static Result<FileSystem> Open(MountRequest request)
    {
        (byte[]? primary, byte[]? joliet) = ReadDescriptors(request.Device);
        if (primary is null)
            return KernelError.InvalidArgument;
        var iso = new IsoFileSystem(request.Device, primary);
        if (iso.BlockSize is not (512 or 1024 or SectorSize))
            return request.Refuse(KernelError.FilesystemCorrupted, $"holds ISO 9660 in blocks of {iso.BlockSize}");
        return iso.LoadRoot(primary, joliet).Fails(out KernelError error)
            ? request.Refuse(error, $"holds an ISO 9660 file system whose root cannot be read: {error.Describe()}")
            : iso;
    }

    public override FileSystemUsage GetUsage() => new(Magic, BlockSize, _blockCount, 0, 0, 0, 0);

    public override KernelError Damaged(string what)
    {
        Log.Info($"{Device} is damaged: {what}");
        return KernelError.FilesystemCorrupted;
    }

    /// <summary>Reads at most a sector's worth of bytes from anywhere.</summary>
    public Result<byte[]> Read(long position, int length)
    {
        int skip = (int)(position % BlockDevice.SectorSize);
        byte[] sectors = new byte[(skip + length + BlockDevice.SectorSize - 1) & -BlockDevice.SectorSize];
        return Device.Read(position / BlockDevice.SectorSize, sectors).Fails(out KernelError error)
            ? error
            : sectors.AsSpan(skip, length).ToArray();
    }

    /// <summary>Reads a directory's first record, which describes the directory itself.</summary>
    public Result<IsoEntry> ReadSelf(long position) =>
        Read(position, byte.MaxValue).Fails(out byte[]? bytes, out KernelError error) ? error
        : new DirectoryRecord(bytes) is { IsWhole: true, IsDirectory: true } record
            ? IsoEntry.Parse(this, record, position, isSelf: true)
            : Damaged($"there is no directory at byte {position}");

    private static (byte[]? Primary, byte[]? Joliet) ReadDescriptors(BlockDevice device)
    {
        (byte[]? primary, byte[]? joliet) = (null, null);
        for (int number = FirstDescriptor; number < FirstDescriptor + MostDescriptors; number++)
        {
            byte[] bytes = new byte[SectorSize];
            if (!device.Read(number * (SectorSize / BlockDevice.SectorSize), bytes).IsOk
                || !bytes.AsSpan(1).StartsWith("CD001"u8) || bytes[0] == Terminator)
                break;
            if (bytes[0] == Primary)
                primary ??= bytes;
            else if (bytes[0] == Supplementary && bytes.AsSpan(EscapesOffset) is [0x25, 0x2F, 0x40 or 0x43 or 0x45, ..])
                joliet ??= bytes;
        }

        return (primary, joliet);
    }

    private Result LoadRoot(byte[] primary, byte[]? joliet)
    {
        long position = new DirectoryRecord(primary.AsSpan(RootOffset)).Start(BlockSize);
        if (Read(position, byte.MaxValue).Fails(out byte[]? first, out KernelError error))
            return error;
        RockRidgeSkip = new DirectoryRecord(first) is { IsWhole: true } record ? RockRidge.FindSkip(record) : null;
        UsesJoliet = RockRidgeSkip is null && joliet is not null;
        if (UsesJoliet)
            position = new DirectoryRecord(joliet.AsSpan(RootOffset)).Start(BlockSize);
        if (ReadSelf(position).Fails(out IsoEntry? entry, out error))
            return error;
        _root = new IsoDirectory(this, entry);
        return Result.Ok;
    }
}
