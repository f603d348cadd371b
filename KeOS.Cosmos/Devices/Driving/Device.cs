using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// A driver's hold on one device. It owns all that the driver gets through it, and takes it all back if the probe
/// fails or throws, if one of the driver's threads or disks throws, or when the driver calls <see cref="Release"/>.
/// After that, using a register, a port or a buffer throws, and so cannot reach what has become someone else's.
/// </summary>
public class Device
{
    private const int DefaultAddressBits = 32;

    private readonly Mutex<Stack<Action>> _undo = new([]);
    private readonly Mutex<List<DmaBuffer>> _buffers = new([]);
    private readonly Mutex<List<GuardedDisk>> _disks = new([]);
    private readonly Mutex<List<Device>> _children = new([]);
    private AtomicBool _isReleasing;

    internal Device(string name) => Name = name;

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    /// <summary>Whether it has been released. A driver's own thread should then end.</summary>
    public bool IsReleased => _isReleasing.Load();

    internal Revocation Revocation { get; } = new();

    /// <summary>How long one of its disks may take over a call before the user is told.</summary>
    internal TimeSpan DiskPatience { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Takes a range of I/O ports. Fails with Busy if the base or another driver has any of them.</summary>
    public Result<PortRange> ClaimPorts(ushort first, int count)
    {
        if (PortClaims.Take(first, count).Fails(out KernelError error))
            return error;
        OnRelease(() => PortClaims.Give(first));
        return new PortRange(first, count, Revocation);
    }

    /// <summary>
    /// Gives zeroed memory that the device can reach, consecutive and aligned to 4096 bytes. Ask for it in the probe:
    /// later, memory may be too scattered, and this then fails with NoMemory.
    /// </summary>
    /// <param name="length">Its size in bytes.</param>
    /// <param name="addressBits">How many bits of an address the device can put on the bus.</param>
    public Result<DmaBuffer> AllocateDma(int length, int addressBits = DefaultAddressBits)
    {
        if (DmaBuffer.Allocate(length, addressBits).Fails(out DmaBuffer? buffer, out KernelError error))
            return error;

        using MutexGuard<List<DmaBuffer>> buffers = _buffers.Lock();
        if (IsReleased)
        {
            buffer.Dispose();
            return KernelError.NoSuchDevice;
        }

        buffers.Value.RemoveAll(old => old.IsFreed);
        buffers.Value.Add(buffer);
        return buffer;
    }

    /// <summary>Handles an ISA interrupt, from 0 to 15. Other devices may share it.</summary>
    public Result OnIsaInterrupt(int irq, Action handler, InterruptMode mode = InterruptMode.Threaded) =>
        InterruptHandler.Start(this, handler, mode).Fails(out InterruptHandler? started, out KernelError error)
            ? error
            : Machine.Bus.AttachIsaInterrupt(irq, started.Fire);

    /// <summary>Starts a thread for the driver. If it throws, that is shown and the device is released.</summary>
    public Result StartThread(string name, Action body) => ThreadBase.StartBackground(name, () => Guard(body, body));

    /// <summary>Offers a disk to <c>mount</c>, at any time. Fails with FileExist if its name is taken.</summary>
    public Result Publish(BlockDevice disk, DiskMode mode = DiskMode.Threaded)
    {
        if (disk.MaxSegments < 1 || disk.MaxSectors < Page.Size / BlockDevice.SectorSize)
            throw new KernelBugException($"{disk} must take a page at once: MaxSegments of 1 and MaxSectors of 8.");
        if (disk.NativeSectorSize is not (512 or 1024 or 2048 or 4096))
            throw new KernelBugException($"{disk} must have a NativeSectorSize of 512, 1024, 2048 or 4096.");

        GuardedDisk guarded = mode == DiskMode.Direct ? new DirectDisk(this, disk) : new ThreadedDisk(this, disk);
        using MutexGuard<List<GuardedDisk>> disks = _disks.Lock();
        disk.IsGone = false;
        Result outcome = IsReleased ? KernelError.NoSuchDevice : guarded.Start();
        if (outcome.IsOk && (outcome = Disks.Add(guarded)).IsOk)
            disks.Value.Add(guarded);
        else
            guarded.IsGone = true;
        return outcome;
    }

    /// <summary>Makes a file in /dev. Fails with FileExist if the path is taken.</summary>
    public Result Publish(string path, CharacterDevice file)
    {
        if (DeviceFiles.Add(path, file).Fails(out KernelError error))
            return error;
        OnRelease(() => DeviceFiles.Remove(file));
        return Result.Ok;
    }

    /// <summary>Offers a card to the network stack.</summary>
    public Result Publish(NetworkCard card)
    {
        if (card.Device is not null)
            return KernelError.FileExist;
        card.Join(this);
        return Result.Ok;
    }

    /// <summary>Offers a keyboard, mouse or tablet to the console, to the kernel's events and as /dev/input.</summary>
    public Result Publish(InputDevice input) => InputRoute.Open(this, input);

    /// <summary>
    /// For the driver of a bus: makes a hold on something that has been plugged in. It can be released by itself, and
    /// is released first when this device is.
    /// </summary>
    public Device AddChild(string name)
    {
        var child = new Device(name);
        using (MutexGuard<List<Device>> children = _children.Lock())
        {
            children.Value.RemoveAll(old => old.IsReleased);
            children.Value.Add(child);
        }

        if (IsReleased)
            child.Release();
        return child;
    }

    /// <summary>Adds work for the release, such as resetting the device. What was added last runs first.</summary>
    public void OnRelease(Action undo)
    {
        using (MutexGuard<Stack<Action>> steps = _undo.Lock())
        {
            if (!IsReleased)
            {
                steps.Value.Push(undo);
                return;
            }
        }

        undo();
    }

    /// <summary>Adds work for just before the machine is switched off or restarted, when no disk is mounted.</summary>
    public void OnPowerOff(Action work) => Shutdown.AfterUnmounting(() =>
    {
        if (!IsReleased)
            Guard(work, work);
    });

    /// <summary>Takes back all that the driver was given, as when its device has left. It may sleep.</summary>
    public void Release()
    {
        if (_isReleasing.Swap(true))
            return;

        Device[] plugged;
        using (MutexGuard<List<Device>> children = _children.Lock())
            plugged = [.. children.Value];
        Array.ForEach(plugged, child => child.Release());

        // First of all, so that no new request comes while the driver stops its device.
        using (MutexGuard<List<GuardedDisk>> disks = _disks.Lock())
            disks.Value.ForEach(disk => disk.Withdraw());

        Action[] steps;
        using (MutexGuard<Stack<Action>> undo = _undo.Lock())
            steps = [.. undo.Value];
        foreach (Action step in steps)
            Run(step, step, reportsFailure: true);
        Revocation.Happen();

        // Only now has the device surely stopped writing to them.
        using MutexGuard<List<DmaBuffer>> buffers = _buffers.Lock();
        buffers.Value.ForEach(buffer => buffer.Dispose());
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>Runs a driver's code. An exception is shown with its line, and costs only the device.</summary>
    internal void Guard(Action work, Delegate origin)
    {
        if (!Run(work, origin, reportsFailure: false))
            Release();
    }

    internal void ReportStop(Delegate origin, string mistake) =>
        Log.Warn($"{Name}: its driver is stopped, because {Machine.Runtime.Describe(origin)} {mistake}");

    private bool Run(Action work, Delegate origin, bool reportsFailure)
    {
        try
        {
            work();
            return true;
        }
        catch (Exception mistake)
        {
            // A thread that trips over the release has done nothing wrong.
            if (reportsFailure || !IsReleased)
                ReportStop(origin, $"threw {mistake}");
            return false;
        }
    }
}
