using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// What all virtio devices on PCI share: finding the registers, and starting up (Virtio 1.2, section 4.1).
/// </summary>
internal sealed class VirtioDevice
{
    public const int Vendor = 0x1AF4;

    private const byte VendorCapability = 0x09;
    private const ulong Version1 = 1UL << 32;
    private const ushort NoVector = 0xFFFF;

    // The common configuration, section 4.1.4.3.
    private const int DeviceFeatureSelect = 0x00, DeviceFeature = 0x04;
    private const int DriverFeatureSelect = 0x08, DriverFeature = 0x0C;
    private const int Status = 0x14, QueueSelect = 0x16, QueueSize = 0x18, QueueVector = 0x1A, QueueEnable = 0x1C;
    private const int QueueNotifyOffset = 0x1E, QueueDescriptors = 0x20, QueueAvailable = 0x28, QueueUsed = 0x30;
    private const byte Acknowledged = 1, HasDriver = 2, DriverIsReady = 4, FeaturesAgreed = 8;

    private readonly PciDevice _device;
    private readonly DeviceMemory _common;
    private readonly DeviceMemory _notify;
    private readonly DeviceMemory _causes;
    private readonly int _notifyStride;
    private bool _usesMessages;

    private VirtioDevice(PciDevice device, Dictionary<Region, (DeviceMemory Memory, int Capability)> regions)
    {
        const int NotifyStrideOffset = 16;

        _device = device;
        (_common, _notify) = (regions[Region.Common].Memory, regions[Region.Notify].Memory);
        (_causes, Configuration) = (regions[Region.Causes].Memory, regions[Region.Device].Memory);
        _notifyStride = (int)device.ReadConfiguration32(regions[Region.Notify].Capability + NotifyStrideOffset);
    }

    private enum Region
    {
        Common = 1,
        Notify = 2,
        Causes = 3,
        Device = 4,
    }

    /// <summary>The registers that are particular to its kind of device.</summary>
    public DeviceMemory Configuration { get; }

    /// <summary>
    /// Resets a device and agrees on features. Fails with NotSupported if it lacks one that is needed.
    /// </summary>
    public static Result<VirtioDevice> Start(PciDevice device, ulong neededFeatures)
    {
        const int KindOffset = 3, BarOffset = 4, StartOffset = 8, LengthOffset = 12;

        Dictionary<Region, (DeviceMemory, int)> regions = [];
        foreach (int capability in device.FindCapabilities(VendorCapability))
        {
            var region = (Region)device.ReadConfiguration8(capability + KindOffset);
            if (region is < Region.Common or > Region.Device
                || !device.MapRegisters(device.ReadConfiguration8(capability + BarOffset)).TryGet(out var bar))
                continue;
            int start = (int)device.ReadConfiguration32(capability + StartOffset);
            int length = (int)device.ReadConfiguration32(capability + LengthOffset);
            regions.TryAdd(region, (bar.Slice(start, length), capability));
        }

        if (regions.Count < (int)Region.Device)
            return KernelError.NotSupported;
        var virtio = new VirtioDevice(device, regions);
        return virtio.Negotiate(neededFeatures | Version1).Fails(out KernelError error) ? error : virtio;
    }

    /// <summary>Comes before the queues are made. The handler may run in the interrupt itself.</summary>
    public Result OnInterrupt(Action handler)
    {
        _usesMessages = _device.OnMsiX(entry: 0, handler, InterruptMode.Direct).IsOk;
        return _usesMessages ? Result.Ok : _device.OnInterrupt(() =>
        {
            // Reading the causes lowers the pin.
            _causes.Read8(0);
            handler();
        });
    }

    /// <summary>Makes a queue of at most so many buffers, each of one size.</summary>
    public Result<VirtioQueue> MakeQueue(ushort index, int mostBuffers, int bufferSize, bool interrupts)
    {
        _common.Write16(QueueSelect, index);
        int size = Math.Min(_common.Read16(QueueSize), mostBuffers);
        if (size == 0 || !int.IsPow2(size))
            return KernelError.NotSupported;
        if (_device.AllocateDma(VirtioQueue.BytesFor(size), addressBits: 64).Fails(out DmaBuffer? rings, out var error)
            || _device.AllocateDma(size * bufferSize, addressBits: 64).Fails(out DmaBuffer? buffers, out error))
            return error;

        DeviceMemory doorbell = _notify.Slice(_common.Read16(QueueNotifyOffset) * _notifyStride, sizeof(ushort));
        var queue = new VirtioQueue(index, size, rings, buffers, doorbell);
        _common.Write16(QueueSize, (ushort)size);
        _common.Write16(QueueVector, _usesMessages && interrupts ? (ushort)0 : NoVector);
        WriteAddress(QueueDescriptors, rings.Address);
        WriteAddress(QueueAvailable, rings.Address + (ulong)queue.AvailableOffset);
        WriteAddress(QueueUsed, rings.Address + (ulong)queue.UsedOffset);
        _common.Write16(QueueEnable, 1);
        queue.AllowInterrupts(interrupts);
        return queue;
    }

    /// <summary>Lets the device use its queues.</summary>
    public void Run() => _common.Write8(Status, Acknowledged | HasDriver | FeaturesAgreed | DriverIsReady);

    // Section 3.1.1.
    private Result Negotiate(ulong features)
    {
        _common.Write8(Status, 0);
        if (!DeviceWait.Poll(_common, static common => common.Read8(Status) == 0, TimeSpan.FromSeconds(5)))
            return KernelError.TimedOut;
        _device.OnRelease(() => _common.Write8(Status, 0));
        _common.Write8(Status, Acknowledged | HasDriver);

        for (uint half = 0; half < 2; half++)
        {
            uint wanted = (uint)(features >> (32 * (int)half));
            _common.Write32(DeviceFeatureSelect, half);
            if ((_common.Read32(DeviceFeature) & wanted) != wanted)
                return KernelError.NotSupported;
            _common.Write32(DriverFeatureSelect, half);
            _common.Write32(DriverFeature, wanted);
        }

        _common.Write8(Status, Acknowledged | HasDriver | FeaturesAgreed);
        return (_common.Read8(Status) & FeaturesAgreed) != 0 ? Result.Ok : KernelError.NotSupported;
    }

    private void WriteAddress(int register, Pa address)
    {
        _common.Write32(register, (uint)address.Value);
        _common.Write32(register + sizeof(uint), (uint)(address.Value >> 32));
    }
}
