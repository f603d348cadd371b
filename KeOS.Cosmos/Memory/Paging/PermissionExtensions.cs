namespace KeOS.Cosmos.Memory;

/// <summary>Relates a <see cref="Permission"/> to accesses and to areas.</summary>
public static class PermissionExtensions
{
    /// <summary>Whether the CPU would let the access through.</summary>
    public static bool Allows(this Permission permission, MemoryAccess access) => access switch
    {
        MemoryAccess.Read => permission != Permission.None,
        MemoryAccess.Write => (permission & Permission.Write) != 0,
        _ => (permission & Permission.Execute) != 0,
    };

    /// <summary>The flags of a private area that has this permission now, and may be given any other later.</summary>
    public static VmFlags ToFlags(this Permission permission) => (VmFlags)permission | VmFlags.MayAccess;
}
