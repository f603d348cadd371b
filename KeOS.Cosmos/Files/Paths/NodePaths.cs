using System.Text;

namespace KeOS.Cosmos.Files;

/// <summary>Says where a vnode is, in the words of Linux's /proc.</summary>
internal static class NodePaths
{
    /// <summary>Its path from the caller's root, or null if it has none from there.</summary>
    public static byte[]? Visible(Vnode node)
    {
        using HeldOrigin origin = IFileUser.Current is { } user ? user.Paths.Hold() : default;
        return From(origin.Value.Root ?? Vfs.Root, node);
    }

    public static byte[] Describe(Vnode node)
    {
        if (node is AnonymousNode anonymous)
            return Encoding.UTF8.GetBytes(anonymous.Description);
        if (NodeState.Find(node)?.Unnamed is { } unnamed)
            return [.. "/memfd:"u8, .. unnamed.Label, .. " (deleted)"u8];
        byte[] path = Visible(node) ?? From(Vfs.Root, node) ?? [.. "(unreachable)"u8];
        return node.IsDeleted ? [.. path, .. " (deleted)"u8] : path;
    }

    private static byte[]? From(Vnode root, Vnode node)
    {
        Span<byte> path = stackalloc byte[Vfs.MaxPath];
        return Vfs.PathOf(node, root, path).TryGet(out int length) ? path[..length].ToArray() : null;
    }
}
