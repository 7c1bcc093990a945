using Dfo.CSharp;

var problem = OptimizationProblem
    .Minimizing(x => 100 * Math.Pow(x[1] - x[0] * x[0], 2) + Math.Pow(1 - x[0], 2), start: [-1.2, 1])
    .WithBounds([-2, -2], [2, 2])
    .SubjectTo(x => x[0] * x[0] + x[1] * x[1] - 1);

var optimizer = new Optimizer().WithStop(StopRule.Evaluations(500)).WithJobs(2).WithJournal($"{Environment.Version}.journal");
var result = optimizer.Solve(problem);
Console.WriteLine(System.Runtime.InteropServices.RuntimeInformation.FrameworkDescription);
Console.WriteLine(result);
Console.WriteLine(result.Explanation);

// A study needs the reader of TOML, and starts a program.
File.WriteAllLines("echo.toml", [
    "command = ['echo', '{{x}}']", "[variables]", "x = { min = 1, max = 2 }", "[outputs]", "f = { goal = 'minimize' }",
    "[run]", "evaluations = 20", $"journal = 'echo-{Environment.Version}.journal'"]);
return OptimizationStudy.Read("echo.toml").Run().Objective == 1 ? 0 : 1;
