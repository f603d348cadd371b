using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// Linux's <c>struct stat</c>. Its padding is spelled out, so that no byte of the kernel's stack leaks.
/// </summary>
internal readonly struct Stat
{
    public readonly long Device;
    public readonly ulong Number;
    public readonly long LinkCount;
    public readonly uint Mode;
    public readonly uint UserId;
    public readonly uint GroupId;
    public readonly uint Padding = 0;
    public readonly long RepresentedDevice;
    public readonly long Size;
    public readonly long BlockSize = Page.Size;
    public readonly long Sectors;
    public readonly Timespec Accessed;
    public readonly Timespec Modified;
    public readonly Timespec Changed;
    public readonly long Unused1 = 0;
    public readonly long Unused2 = 0;
    public readonly long Unused3 = 0;

    public Stat(Vnode node)
    {
        NodeAttributes attributes = node.GetAttributes();
        Device = node.FileSystem.Id;
        Number = node.Number;
        LinkCount = attributes.LinkCount;
        Mode = attributes.Mode;
        UserId = attributes.UserId;
        GroupId = attributes.GroupId;
        RepresentedDevice = attributes.Device;
        Size = attributes.Size;
        Sectors = attributes.Sectors;
        Accessed = new Timespec(attributes.Accessed.Seconds, attributes.Accessed.Nanoseconds);
        Modified = new Timespec(attributes.Modified.Seconds, attributes.Modified.Nanoseconds);
        Changed = new Timespec(attributes.Changed.Seconds, attributes.Changed.Nanoseconds);
    }
}
