namespace KeOS.Cosmos.Devices;

/// <summary>The battery-backed clock (MC146818), read once at boot and taken to be in UTC.</summary>
internal static class RealTimeClock
{
    private const byte StatusA = 0x0A;
    private const byte StatusB = 0x0B;
    private const byte UpdateInProgress = 0x80;
    private const byte TwentyFourHours = 0x02;
    private const byte Binary = 0x04;
    private const byte Afternoon = 0x80;

    /// <summary>The time of day, or null if the clock is missing or holds no date.</summary>
    public static DateTime? Read()
    {
        // Two equal readings in a row cannot straddle an update.
        Deadline deadline = Deadline.AfterMilliseconds(1000);
        DateTime? previous = null;
        while (!deadline.HasPassed)
        {
            if ((Register(StatusA) & UpdateInProgress) != 0)
                continue;
            DateTime? reading = ReadFields();
            if (reading is not null && reading == previous)
                return reading;
            previous = reading;
        }

        return null;
    }

    private static DateTime? ReadFields()
    {
        byte format = Register(StatusB);
        int Decode(int value) => (format & Binary) != 0 ? value : ((value >> 4) * 10) + (value & 0xF);

        int second = Decode(Register(0));
        int minute = Decode(Register(2));
        byte rawHour = Register(4);
        int hour = Decode(rawHour & ~Afternoon);
        if ((format & TwentyFourHours) == 0)
            hour = (hour % 12) + ((rawHour & Afternoon) != 0 ? 12 : 0);
        int day = Decode(Register(7));
        int month = Decode(Register(8));
        int year = 2000 + Decode(Register(9));

        bool isValid = second < 60 && minute < 60 && hour < 24 && month is >= 1 and <= 12
            && day >= 1 && day <= DateTime.DaysInMonth(year, month);
        return isValid ? new DateTime(year, month, day, hour, minute, second, DateTimeKind.Utc) : null;
    }

    private static byte Register(byte index)
    {
        var ports = new PortRange(0x70, 2);
        ports.Write8(0, index);
        return ports.Read8(1);
    }
}
