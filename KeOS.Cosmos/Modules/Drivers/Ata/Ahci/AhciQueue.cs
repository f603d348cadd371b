using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Native command queueing on an AHCI port (AHCI 1.3.1, section 5.6.4). A command's tag is its slot. After an error the
/// drive drops all its commands, so none ever ends as failed: the port is reset, and <see cref="AtaDisk"/> finds the
/// bad one by repeating them singly.
/// </summary>
internal sealed class AhciQueue(Device device, string name, int depth, AhciPort port, AhciPortRegisters registers)
    : CommandQueue(device, name, depth)
{
    // The slots whose bits the port has been told to set, and the drive will clear.
    private uint _issued;

    protected override void Prepare(int slot, in DiskCommand command) =>
        port.Prepare(
            slot, AtaCommand.Queued(command.Operation, command.NativeSector, command.NativeCount), command.Data);

    protected override void Announce(uint slots)
    {
        registers.Unfinished = slots;
        Interlocked.Or(ref _issued, slots);
        registers.Issue(slots);
    }

    protected override uint Collect(out uint failed)
    {
        failed = 0;
        uint issued = Volatile.Read(ref _issued);
        uint ended = issued == 0 ? 0 : issued & ~registers.Unfinished;
        return ended & Interlocked.And(ref _issued, ~ended);
    }

    protected override bool HasStopped() => port.HasFailed || registers.ShowsError;

    protected override bool Stop()
    {
        // To stop the port clears the bits too.
        Interlocked.Exchange(ref _issued, 0);
        registers.Abandon();
        return true;
    }

    // A port that does not come back is given up by itself, and must not cost the adapter's other disks.
    protected override bool Resume()
    {
        // Until it is reset, or asked for its log, the drive refuses every command.
        port.Restart(mustReset: true);
        return true;
    }
}
