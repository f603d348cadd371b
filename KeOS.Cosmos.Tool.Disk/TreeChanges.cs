namespace KeOS.Cosmos.Tool.Disk;

/// <summary><c>keos disk mkdir</c> and <c>rm</c>.</summary>
internal sealed class TreeChanges(OpenImage image, Action throwIfInterrupted)
{
    public void MakeDirectory(BytePath path, bool withParents)
    {
        if (withParents && image.TypeAt(path, followLink: true) == NodeType.Directory)
            return;
        if (withParents && path.Sibling("") is { Bytes: [_, ..] } parent
            && image.TypeAt(parent, followLink: true) is null)
            MakeDirectory(parent, withParents);
        Vfs.Make(image.Top, path.Bytes, NewNode.Directory).OrThrow(path);
    }

    /// <summary>A link is removed, and never what it leads to.</summary>
    public void Remove(BytePath path, bool recursively)
    {
        throwIfInterrupted();
        if (path.Name is [])
            throw new DiskException($"{path} is not removed; name what is in it instead.");

        // A slash at the end would make a link stand for its target.
        if (image.TypeAt(path.Sibling("").Join(path.Name), followLink: false) != NodeType.Directory)
        {
            Vfs.Unlink(image.Top, path.Bytes).OrThrow(path);
            return;
        }

        if (recursively)
            RemoveContents(path);
        Result removed = Vfs.RemoveDirectory(image.Top, path.Bytes);
        if (removed.Error == KernelError.DirectoryNotEmpty)
            throw new DiskException($"{path} is not empty; -r removes it with all that is in it.");
        removed.OrThrow(path);
    }

    private void RemoveContents(BytePath path)
    {
        using ARef<Vnode> directory = image.Find(path).OrThrow(path);
        foreach (byte[] name in directory.Value.ListNames().OrThrow(path))
        {
            image.FindIn(directory.Value, name).OrThrow(path.Join(name)).Dispose();
            Remove(path.Join(name), recursively: true);
        }
    }
}
