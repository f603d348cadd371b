using System.Text;
using KeOS.Cosmos.Core;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using Semaphore = KeOS.Cosmos.Core.Semaphore;

namespace Toolbox;

/// <summary>
/// QEMU's <c>edu</c> device, as /dev/edu. Writing a number has the device compute its factorial and keep the text in
/// its own memory. Reading fetches that text.
/// </summary>
internal sealed class EduDriver(DeviceMemory registers, DmaBuffer buffer) : CharacterDevice
{
    private const int Factorial = 0x08, Status = 0x20, InterruptStatus = 0x24, InterruptAcknowledge = 0x64;
    private const int DmaSource = 0x80, DmaTarget = 0x88, DmaCount = 0x90, DmaCommand = 0x98;
    private const uint InterruptWhenComputed = 0x80, DmaStart = 1, DmaToMemory = 2, DmaInterrupt = 4;
    private const ulong DeviceBuffer = 0x40000;

    private readonly RawMutex _lock = new();
    private readonly Semaphore _finished = new(0);

    [PciDriver("edu", Vendor = 0x1234, Device = 0x11E8)]
    public static Result Probe(PciDevice device)
    {
        if (device.MapRegisters(bar: 0).Fails(out DeviceMemory? registers, out KernelError error)
            || device.AllocateDma(64, addressBits: 28).Fails(out DmaBuffer? buffer, out error))
            return error;

        var edu = new EduDriver(registers, buffer);
        registers.Write32(Status, InterruptWhenComputed);
        return device.OnInterrupt(edu.OnInterrupt).Fails(out error) ? error : device.Publish("edu", edu);
    }

    protected override Result Write(long offset, ReadOnlySpan<byte> bytes)
    {
        // 13! no longer fits in the device's 32 bits.
        if (!uint.TryParse(bytes, out uint number) || number > 12)
            return KernelError.InvalidArgument;

        using RawMutexGuard guard = _lock.Lock();
        registers.Write32(Factorial, number);
        if (AwaitInterrupt().Fails(out KernelError error))
            return error;
        buffer.Bytes.Clear();
        Encoding.ASCII.GetBytes($"{number}! = {registers.Read32(Factorial)}\n", buffer.Bytes);
        return Transfer(buffer.Address.Value, DeviceBuffer, direction: 0);
    }

    protected override Result<int> Read(long offset, Span<byte> destination)
    {
        using RawMutexGuard guard = _lock.Lock();
        buffer.Bytes.Clear();
        if (Transfer(DeviceBuffer, buffer.Address.Value, DmaToMemory).Fails(out KernelError error))
            return error;

        ReadOnlySpan<byte> rest = buffer.Bytes[(int)Math.Min(offset, buffer.Length)..].TrimEnd((byte)0);
        int count = Math.Min(rest.Length, destination.Length);
        rest[..count].CopyTo(destination);
        return count;
    }

    private void OnInterrupt()
    {
        uint causes = registers.Read32(InterruptStatus);
        registers.Write32(InterruptAcknowledge, causes);
        if (causes != 0)
            _finished.Release();
    }

    private Result Transfer(ulong source, ulong target, uint direction)
    {
        registers.Write64(DmaSource, source);
        registers.Write64(DmaTarget, target);
        registers.Write64(DmaCount, (ulong)buffer.Length);
        registers.Write64(DmaCommand, DmaStart | direction | DmaInterrupt);
        return AwaitInterrupt();
    }

    private Result AwaitInterrupt() => _finished.AcquireUntil(Deadline.After(TimeSpan.FromSeconds(30)));
}
