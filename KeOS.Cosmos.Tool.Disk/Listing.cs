namespace KeOS.Cosmos.Tool.Disk;

/// <summary><c>keos disk ls</c>.</summary>
internal static class Listing
{
    private const string LettersByType = "?pc?d?b?-?l?s";

    public static void Print(OpenImage image, BytePath path, TextWriter output)
    {
        using ARef<Vnode> node = image.Find(path).OrThrow(path);
        if (!node.Value.IsDirectory)
        {
            output.WriteLine(Describe(node.Value, path));
            return;
        }

        List<byte[]> names = node.Value.ListNames().OrThrow(path);
        names.Sort((one, other) => one.AsSpan().SequenceCompareTo(other));
        foreach (byte[] name in names)
        {
            using ARef<Vnode> child = image.FindIn(node.Value, name).OrThrow(path.Join(name));
            output.WriteLine(Describe(child.Value, new BytePath(name)));
        }
    }

    private static string Describe(Vnode node, BytePath name)
    {
        NodeAttributes attributes = node.GetAttributes();
        string mode = string.Concat(
            "rwxrwxrwx".Select((letter, bit) => (attributes.Permissions & (0x100 >> bit)) != 0 ? letter : '-'));
        string target = node.Type == NodeType.SymbolicLink
            ? $" -> {new BytePath(node.ReadLink().OrThrow(name))}"
            : "";
        DateTime modified = DateTime.UnixEpoch.AddSeconds(attributes.Modified.Seconds);
        return $"{LettersByType[(int)node.Type]}{mode} {attributes.Size,12} {modified:yyyy-MM-dd HH:mm} {name}{target}";
    }
}
