namespace KeOS.Cosmos.Files;

/// <summary>
/// Marks the method that makes the sockets of an address family. A later one replaces an earlier one.
/// </summary>
/// <param name="family">Linux's <c>AF_</c> number.</param>
[AttributeUsage(AttributeTargets.Method, AllowMultiple = true)]
public sealed class SocketFamilyAttribute(int family) : KernelExtensionAttribute
{
    // Filled before the boot, and only read after it.
    private static readonly Dictionary<int, Func<SocketKind, Result<SocketFile>>> s_families = [];

    /// <summary>Linux's <c>AF_</c> number.</summary>
    public int Family => family;

    /// <summary>
    /// Called by the code that the build generates. The method gives a new socket with its one count.
    /// </summary>
    public void Register(Func<SocketKind, Result<SocketFile>> create) => s_families[family] = create;

    internal static Result<SocketFile> Create(SocketKind kind) =>
        s_families.TryGetValue(kind.Family, out Func<SocketKind, Result<SocketFile>>? create)
            ? create(kind)
            : KernelError.AddressFamilyNotSupported;
}
