using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Files;

/// <summary>Linux's <c>struct epoll_event</c>, which is packed on x86-64.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct EpollEvent(uint Bits, ulong Data)
{
    /// <summary>
    /// Allows waking only one of several instances. All are woken here, which <c>epoll_ctl(2)</c> permits.
    /// </summary>
    public const uint Exclusive = 1u << 28;

    public const uint OneShot = 1u << 30;
    public const uint EdgeTriggered = 1u << 31;

    public PollEvents Events => (PollEvents)(ushort)Bits;

    public bool Has(uint flag) => (Bits & flag) != 0;
}
