namespace KeOS.Cosmos.Files;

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
            if (entry.Name is not ([(byte)'.'] or [(byte)'.', (byte)'.']))
                names.Add(entry.Name.ToArray());
        }
    }
}
