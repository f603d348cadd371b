namespace KeOS.Cosmos.Memory;

/// <summary>
/// Device memory that programs may map, such as a framebuffer. It is not RAM, so it has no counted pages.
/// </summary>
internal sealed class DevicePages(Pa start, ulong size) : IPageSource
{
    public ulong Size => size;

    /// <summary>Whether the CPU may gather stores into bursts, which suits a framebuffer.</summary>
    public bool IsWriteCombining { get; init; }

    public ReverseMap Mappings { get; } = new();

    public VmFlags AreaFlags => VmFlags.Io | VmFlags.PfnMap | VmFlags.DontExpand;

    public Pa FrameAt(ulong index) => new((start.FrameNumber + index) * Page.Size);

    public Result<Page> GetPage(ulong index, bool forWrite) => KernelError.BadAddress;

    public void GetResident(ulong firstIndex, Span<Page> pages)
    {
    }

    public void Retain()
    {
    }

    public void Release()
    {
    }
}
