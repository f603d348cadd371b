using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>A disk of <see cref="DiskMode.Direct"/>.</summary>
internal sealed class DirectDisk(Device device, BlockDevice disk) : GuardedDisk(device, disk)
{
    private readonly StallWatch _watch = new(disk, device.DiskPatience);

    protected override Result Call(DiskCall call, BlockRequests requests)
    {
        _watch.Enter(call);
        try
        {
            return CallDriver(call, requests);
        }
        finally
        {
            _watch.Leave();
        }
    }
}
