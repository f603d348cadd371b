using System.Text;

namespace KeOS.Cosmos.Tool.Disk;

/// <summary><c>keos disk get</c>.</summary>
internal static class Exporter
{
    // Set-user-id bits from an image of unknown origin stay there.
    private const int ReadWriteExecute = 0b111_111_111;

    public static void Get(OpenImage image, string source, string target)
    {
        using ARef<Vnode> node = image.Find(source).OrThrow(source);
        string name = Encoding.UTF8.GetString(node.Value.Link?.Name ?? []);
        Copy(image, node.Value, source, Directory.Exists(target) ? Path.Join(target, name) : target);
    }

    private static void Copy(OpenImage image, Vnode node, string source, string target)
    {
        // Writing through a link that an earlier copy left could reach any file of the host.
        if (new FileInfo(target).LinkTarget is not null)
            File.Delete(target);
        switch (node.Type)
        {
            case NodeType.Regular:
                CopyFile(node, source, target);
                break;
            case NodeType.SymbolicLink:
                File.CreateSymbolicLink(target, Encoding.UTF8.GetString(node.ReadLink().OrThrow(source)));
                break;
            case NodeType.Directory:
                Directory.CreateDirectory(target);
                foreach (byte[] name in node.ListNames().OrThrow(source))
                {
                    string text = Encoding.UTF8.GetString(name);
                    using ARef<Vnode> child =
                        Vfs.Resolve(image.Top with { Start = node }, name, followLink: false).OrThrow(text);
                    if (child.Value.Type is NodeType.Regular or NodeType.SymbolicLink or NodeType.Directory)
                        Copy(image, child.Value, Path.Join(source, text), Path.Join(target, text));
                }

                break;
            default:
                throw new DiskException($"{source} is a device, a FIFO or a socket, and has no contents.");
        }
    }

    private static void CopyFile(Vnode node, string source, string target)
    {
        NodeAttributes attributes = node.GetAttributes();
        byte[] buffer = new byte[Math.Min(attributes.Size, 1 << 20)];
        using FileStream file = File.Create(target);
        for (long offset = 0; offset < attributes.Size;)
        {
            Result<long> data = node.Pages!.FindData(offset, hole: false);
            if (data.Error == KernelError.NoSuchDeviceOrAddress)
                break;
            file.Position = data.OrThrow(source);
            file.Write(buffer, 0, node.Read(file.Position, buffer).OrThrow(source));
            offset = file.Position;
        }

        file.SetLength(attributes.Size);
        File.SetUnixFileMode(file.SafeFileHandle, (UnixFileMode)(attributes.Permissions & ReadWriteExecute));
        File.SetLastWriteTimeUtc(file.SafeFileHandle, DateTime.UnixEpoch.AddSeconds(attributes.Modified.Seconds));
    }
}
