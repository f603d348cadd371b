using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Devices;

/// <summary>An input device's file, /dev/input/eventN. Each opening gets its own copy of the events.</summary>
internal sealed class EvdevDevice(InputRoute route) : CharacterDevice
{
    // Linux gives the first 32 the minors from 64 of major 13.
    private const uint FirstNumber = 0xD40;
    private const int NumberedCount = 32;

    private readonly Mutex<List<EvdevFile>> _readers = new([]);
    private EvdevFile? _grabber;

    public InputRoute Route => route;

    public bool IsGone { get; private set; }

    /// <summary>Takes the first name that is free, and gives its path.</summary>
    public Result<string> AddToDev()
    {
        for (uint index = 0; ; index++)
        {
            string path = $"input/event{index}";
            Result added = DeviceFiles.Add(path, this, index < NumberedCount ? FirstNumber + index : 0);
            if (added.Error != KernelError.FileExist)
                return added.IsOk ? $"/dev/{path}" : added.Error;
        }
    }

    /// <summary>Gives a report to the readers, and tells whether one has grabbed the device for itself.</summary>
    public bool Send(InputEvent[] report, int count, long time)
    {
        using MutexGuard<List<EvdevFile>> readers = _readers.Lock();
        foreach (EvdevFile reader in readers.Value)
        {
            if (_grabber is null || _grabber == reader)
                reader.Queue(report, count, time);
        }

        return _grabber is not null;
    }

    public Result Grab(EvdevFile reader, bool isWanted)
    {
        using MutexGuard<List<EvdevFile>> readers = _readers.Lock();
        if (_grabber != (isWanted ? null : reader))
            return isWanted ? KernelError.Busy : KernelError.InvalidArgument;
        _grabber = isWanted ? reader : null;
        return Result.Ok;
    }

    public void Forget(EvdevFile reader)
    {
        using MutexGuard<List<EvdevFile>> readers = _readers.Lock();
        readers.Value.Remove(reader);
        _grabber = _grabber == reader ? null : _grabber;
    }

    public void HangUp()
    {
        using MutexGuard<List<EvdevFile>> readers = _readers.Lock();
        IsGone = true;
        foreach (EvdevFile reader in readers.Value)
            reader.InputChanged.WakeAll();
    }

    protected internal override Result<ARef<File>> Open(Vnode node, OpenFlags flags)
    {
        var reader = new EvdevFile(this, node, flags);
        using MutexGuard<List<EvdevFile>> readers = _readers.Lock();
        readers.Value.Add(reader);
        return ARef.FromRaw<File>(reader);
    }
}
