using System.Text;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace Toolbox;

/// <summary>
/// A disk that holds a tar archive, read-only. It shows the regular files at the archive's top level. Each member is a
/// header of one sector, and then its bytes in whole sectors.
/// </summary>
internal sealed class TarFileSystem : FileSystem
{
    private const int NameLength = 100, SizeOffset = 124, SizeDigits = 11, KindOffset = 156, MagicOffset = 257;

    private TarFileSystem(List<TarMember> members) => Root = new TarDirectory(this, members);

    public override string TypeName => "tar";

    public override Vnode Root { get; }

    public override string ReadOnlyReason => "an archive cannot be changed";

    [FileSystemType("tar")]
    public static Result<FileSystem> Open(MountRequest request)
    {
        List<TarMember> members = [];
        byte[] header = new byte[BlockDevice.SectorSize];
        long sector = 0;
        while (sector < request.Device.SectorCount)
        {
            if (request.Device.Read(sector, header).Fails(out KernelError error))
                return error;
            if (!header.AsSpan(MagicOffset).StartsWith("ustar"u8))
                break;

            string digits = Encoding.ASCII.GetString(header, SizeOffset, SizeDigits);
            if (digits.AsSpan().ContainsAnyExceptInRange('0', '7'))
                return request.Refuse(KernelError.FilesystemCorrupted, $"has a bad size in sector {sector}");
            long size = Convert.ToInt64(digits, fromBase: 8);
            byte[] name = [.. header.AsSpan(0, NameLength).TrimEnd((byte)0)];
            if (header[KindOffset] == '0' && !name.Contains((byte)'/'))
                members.Add(new TarMember(name, sector + 1, size));
            sector += 1 + ((size + BlockDevice.SectorSize - 1) / BlockDevice.SectorSize);
        }

        // This error says that the disk holds something else, so that `mount` tries the next type.
        return sector == 0 ? KernelError.InvalidArgument : new TarFileSystem(members);
    }
}
