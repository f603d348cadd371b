namespace KeOS.Cosmos.X64;

/// <summary>Whose code a method is. The kernel's own must not get an exception that it does not expect.</summary>
internal enum CodeOwner
{
    /// <summary>The base, a stock module, or assembly language.</summary>
    Kernel,

    /// <summary>The part of the kernel that serves <c>new</c>.</summary>
    Allocator,

    ClassLibrary,

    /// <summary>The kernel's project, the packages that it brings, and the tests.</summary>
    User,
}
