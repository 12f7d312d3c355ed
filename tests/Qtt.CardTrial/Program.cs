using Qtt.CardTrial;

string[] folders = [.. args.Where(word => word != "--quick")];
if (folders is not [string folder] || folder.StartsWith('-'))
{
    Console.Error.WriteLine(
        """
        usage: trial FOLDER [--quick]
        Checks and times a CUDA card in under eight minutes, and writes report.md, report.json and log.txt into FOLDER.
        --quick takes fewer tests and smaller jobs, and gives them the time that a simulated card needs.
        """
    );
    return 2;
}

try
{
    bool isQuick = args.Contains("--quick");
    Report report = new(Directory.CreateDirectory(folder).FullName, isQuick);
    Trial.Run(Plan.Stages(isQuick), report, Console.Out);
    Console.WriteLine($"{report.Verdict} See {report.PathOf("report.md")}");
    return report.IsOk ? 0 : 1;
}
catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
{
    Console.Error.WriteLine($"trial: cannot write into '{folder}': {failure.Message}");
    return 2;
}
