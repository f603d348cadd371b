using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace KeOS.Cosmos.Drivers;

/// <summary>One unit of a storage device: what it says about itself, and the repeating of its commands.</summary>
internal sealed class ScsiUnit(ScsiLink link, int number, DmaBuffer answer)
{
    /// <summary>The length in which Windows asks for the mode pages. Some sticks hang at any other.</summary>
    public const int LongestAnswer = 192;

    private const byte TestUnitReady = 0x00, Inquiry = 0x12, ModeSense = 0x1A, StartUnit = 0x1B, ReadCapacity = 0x25;
    private const byte ServiceActionIn = 0x9E, ReadLongCapacity = 0x10, AllPages = 0x3F;
    private const int InquiryLength = 36, LongCapacityLength = 32;
    private const int MostAttempts = 5, MostPauses = 100, PauseMilliseconds = 100;

    private readonly RawMutex _asking = new();

    // From a change of the medium until its size is next read. What was meant for one card must not reach another.
    private volatile bool _hasOtherMedium;

    public ScsiLink Link => link;

    public int Number => number;

    public string Model { get; private set; } = "";

    public bool IsDisk { get; private set; }

    public bool IsRemovable { get; private set; }

    /// <summary>As of the last <see cref="Measure"/>, like the next two.</summary>
    public long SectorCount { get; private set; }

    public long SectorSize { get; private set; }

    public bool IsReadOnly { get; private set; }

    public bool Inquire()
    {
        const int DirectAccess = 0x00, SimplifiedDirectAccess = 0x0E;
        if (Ask([Inquiry, 0, 0, 0, InquiryLength, 0], InquiryLength) is not { } bytes)
            return false;
        (IsDisk, IsRemovable) = (bytes[0] is DirectAccess or SimplifiedDirectAccess, bytes[1] >= 0x80);
        Model = $"{FoundDisk.Printable(bytes.AsSpan(8, 8))} {FoundDisk.Printable(bytes.AsSpan(16, 16))}".Trim();
        return true;
    }

    /// <summary>Learns about the medium that it holds now. False if it holds none, or does not say.</summary>
    public bool Measure()
    {
        ScsiOutcome outcome = ScsiOutcome.MediumChanged;
        for (int attempt = 0; outcome == ScsiOutcome.MediumChanged && attempt < MostAttempts; attempt++)
        {
            _hasOtherMedium = false;
            outcome = Run(new ScsiCommand(number, [TestUnitReady, 0, 0, 0, 0, 0], []));
        }

        if (outcome != ScsiOutcome.Done || Ask([ReadCapacity, 0, 0, 0, 0, 0, 0, 0, 0, 0], 8) is not { } size)
            return false;
        (SectorCount, SectorSize) = (ReadUInt32BigEndian(size) + 1L, ReadUInt32BigEndian(size.AsSpan(4)));

        // The largest number means that there are more than it can say.
        if (SectorCount > uint.MaxValue)
        {
            ReadOnlySpan<byte> block =
                [ServiceActionIn, ReadLongCapacity, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, LongCapacityLength, 0, 0];
            if (Ask(block, LongCapacityLength) is not { } longSize)
                return false;
            (SectorCount, SectorSize) = (ReadInt64BigEndian(longSize) + 1, ReadUInt32BigEndian(longSize.AsSpan(8)));
        }

        IsReadOnly = Ask([ModeSense, 0, AllPages, 0, LongestAnswer, 0], LongestAnswer) is [_, _, >= 0x80, ..];
        return true;
    }

    /// <summary>Runs a command, and repeats it after a reset or while the unit is starting up.</summary>
    public ScsiOutcome Run(in ScsiCommand command)
    {
        for (int attempts = 1, pauses = 0; !_hasOtherMedium;)
        {
            ScsiOutcome outcome = link.Run(command);
            if (outcome is ScsiOutcome.MediumChanged or ScsiOutcome.NoMedium && IsRemovable)
                _hasOtherMedium = true;
            if (outcome == ScsiOutcome.NotReady && pauses++ < MostPauses)
            {
                if (pauses == 2)
                    link.Run(new ScsiCommand(number, [StartUnit, 0, 0, 0, 1, 0], []));
                link.Device.Hub.Pause(PauseMilliseconds);
            }
            else if (!IsWorthRepeating(outcome) || attempts++ == MostAttempts)
                return outcome;
        }

        return ScsiOutcome.MediumChanged;
    }

    private bool IsWorthRepeating(ScsiOutcome outcome) =>
        outcome == ScsiOutcome.Interrupted || (outcome == ScsiOutcome.MediumChanged && !IsRemovable);

    /// <summary>Null if the command fails. What the device leaves out of its answer is zero.</summary>
    private byte[]? Ask(ReadOnlySpan<byte> block, int length)
    {
        using RawMutexGuard guard = _asking.Lock();
        answer.Bytes.Clear();
        return Run(new ScsiCommand(number, block, [answer.Segment(0, length)])) is ScsiOutcome.Done or ScsiOutcome.Short
            ? answer.Bytes[..length].ToArray()
            : null;
    }
}
