using System.Text;

namespace KeOS.Cosmos.Storage;

/// <summary>Conveniences for callers that work with text and may allocate.</summary>
internal static class VnodeListing
{
    /// <summary>The names in a directory, without "." and "..", in its own order.</summary>
    public static Result<List<byte[]>> ListNames(this Vnode directory)
    {
        List<byte[]> names = [];
        DirectoryEntry entry = default;
        for (long position = 0; ; position = entry.Next)
        {
            if (directory.ReadDirectory(position, ref entry).Fails(out bool found, out KernelError error))
                return error;
            if (!found)
                return names;
            if (!DirectoryBlock.IsDots(entry.Name))
                names.Add(entry.Name.ToArray());
        }
    }

    /// <summary>Where a file system is mounted, from the machine's root.</summary>
    public static string MountPath(this FileSystem fileSystem)
    {
        byte[] path = new byte[Vfs.MaxPath];
        return Vfs.PathOf(fileSystem.Root, Vfs.Root, path).TryGet(out int length)
            ? Encoding.UTF8.GetString(path, 0, length)
            : "?";
    }
}
