Instance name : pdptw
Authors       : tightgap
Date          :
Reference     :
Solution
Route 1 : R01-P R14-P R05-P R01-D R11-P R14-D R11-D R05-D
Route 2 : R08-P R09-P R08-D R09-D R03-P R04-P R03-D R13-P R13-D R04-D
Route 3 : R10-P R02-P R12-P R10-D R02-D R07-P R12-D R07-D
Route 4 : R15-P R06-P R06-D R16-P R15-D R16-D
