using System.Buffers.Binary;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// An open /dev/input/eventN. It reads as Linux's <c>struct input_event</c>: seconds and microseconds of eight bytes
/// each, a type and a code of two, and a value of four.
/// </summary>
internal sealed class EvdevFile(EvdevDevice device, Vnode node, OpenFlags flags) : File(node, flags)
{
    private const int EventSize = 24, MicrosecondsAt = 8, TypeAt = 16, CodeAt = 18, ValueAt = 20;
    private const int Capacity = 512;
    private const uint GrabRequest = 0x4004_4590, SetClockRequest = 0x4004_45A0;
    private const int RealTimeClock = 0, MonotonicClock = 1, BootTimeClock = 7;

    private readonly RawMutex _lock = new();
    private readonly byte[] _ring = new byte[Capacity * EventSize];
    private int _first;
    private int _count;
    private bool _usesTimeOfDay = true;

    public override WaitQueue InputChanged { get; } = new();

    public void Queue(InputEvent[] report, int count, long time)
    {
        using (_lock.Lock())
        {
            time += _usesTimeOfDay ? Clock.UnixNanoseconds - Clock.Nanoseconds : 0;

            // A reader that has fallen behind is told so, and should ask for the device's state.
            if (_count + count + 1 > Capacity)
                DropAll(time);
            for (int index = 0; index < count; index++)
                Append(report[index], time);
            Append(new InputEvent(InputCodes.Sync, InputCodes.EndOfReport, 0), time);
        }

        InputChanged.WakeAll();
    }

    public override PollEvents Poll() => (_count > 0 ? PollEvents.Readable : 0)
        | (device.IsGone ? PollEvents.HangUp | PollEvents.Error : PollEvents.Writable);

    public override Result<int> Control(uint request, Va argument) => request switch
    {
        _ when device.IsGone => KernelError.NoSuchDevice,
        GrabRequest => NoValue(device.Grab(this, isWanted: argument.Value != 0)),
        SetClockRequest => NoValue(SetClock(argument)),
        _ => EvdevQueries.Answer(device.Route, request, argument),
    };

    protected override Result<int> ReadNext(ref IoTarget target, OpenFlags flags)
    {
        if (target.Remaining is > 0 and < EventSize)
            return KernelError.InvalidArgument;

        Span<byte> next = stackalloc byte[EventSize];
        int done = 0;
        while (target.Remaining >= EventSize)
        {
            int ticket = InputChanged.Ticket;
            bool isGone = device.IsGone;
            if (TryTake(next))
            {
                if (target.Put(next) < EventSize)
                    return done > 0 ? done : KernelError.BadAddress;
                done += EventSize;
            }
            else if (done > 0)
                break;
            else if (isGone)
                return KernelError.NoSuchDevice;
            else if (InputChanged.WaitForFile(ticket, MayWait(flags)).Fails(out KernelError error))
                return error;
        }

        return done;
    }

    /// <summary>A program may write events to light the LEDs. Events of other types are passed over.</summary>
    protected override Result<int> WriteNext(ref IoSource source, OpenFlags flags)
    {
        if (device.IsGone || source.Remaining is > 0 and < EventSize)
            return device.IsGone ? KernelError.NoSuchDevice : KernelError.InvalidArgument;

        Span<byte> next = stackalloc byte[EventSize];
        int done = 0;
        for (; source.Remaining >= EventSize && !FileWaits.IsInterrupted; done += EventSize)
        {
            if (source.Take(next) < EventSize)
                return done > 0 ? done : KernelError.BadAddress;
            int code = BinaryPrimitives.ReadUInt16LittleEndian(next[CodeAt..]);
            if (BinaryPrimitives.ReadUInt16LittleEndian(next[TypeAt..]) == InputCodes.Led && code < InputCodes.LedCount)
                SetLed((KeyLocks)(1 << code), isOn: BinaryPrimitives.ReadInt32LittleEndian(next[ValueAt..]) != 0);
        }

        return done > 0 || source.Remaining == 0 ? done : KernelError.Interrupted;
    }

    protected override void Close() => device.Forget(this);

    // It waits, so that a program sees the change at once, and cannot queue more work than the keyboard can do.
    private void SetLed(KeyLocks led, bool isOn)
    {
        InputRoute route = device.Route;
        var isDone = new Semaphore(0);
        InputThread.Post(() =>
        {
            route.ShowLeds(isOn ? route.Leds | led : route.Leds & ~led);
            isDone.Release();
        });
        isDone.AcquireUntil(Deadline.AfterMilliseconds(1000));
    }

    private Result SetClock(Va argument)
    {
        if (UserMemory.Read<int>(argument).Fails(out int clock, out KernelError error))
            return error;
        if (clock is not (RealTimeClock or MonotonicClock or BootTimeClock))
            return KernelError.InvalidArgument;

        using RawMutexGuard guard = _lock.Lock();
        (bool usedTimeOfDay, _usesTimeOfDay) = (_usesTimeOfDay, clock == RealTimeClock);
        if (_count > 0 && usedTimeOfDay != _usesTimeOfDay)
            DropAll(_usesTimeOfDay ? Clock.UnixNanoseconds : Clock.Nanoseconds);
        return Result.Ok;
    }

    private bool TryTake(Span<byte> next)
    {
        using RawMutexGuard guard = _lock.Lock();
        if (_count == 0)
            return false;
        Slot(0).CopyTo(next);
        (_first, _count) = ((_first + 1) % Capacity, _count - 1);
        return true;
    }

    private void DropAll(long time)
    {
        _count = 0;
        Append(new InputEvent(InputCodes.Sync, InputCodes.Dropped, 0), time);
    }

    private void Append(InputEvent change, long time)
    {
        Span<byte> slot = Slot(_count++);
        BinaryPrimitives.WriteInt64LittleEndian(slot, time / Clock.NanosecondsPerSecond);
        BinaryPrimitives.WriteInt64LittleEndian(slot[MicrosecondsAt..], time % Clock.NanosecondsPerSecond / 1000);
        BinaryPrimitives.WriteUInt16LittleEndian(slot[TypeAt..], (ushort)change.Type);
        BinaryPrimitives.WriteUInt16LittleEndian(slot[CodeAt..], (ushort)change.Code);
        BinaryPrimitives.WriteInt32LittleEndian(slot[ValueAt..], change.Value);
    }

    private Span<byte> Slot(int index) => _ring.AsSpan((_first + index) % Capacity * EventSize, EventSize);
}
